/// The moments of eight cases of the discrete stochastic models test suite, from their forward equations.
module Tests.DsmtsMoments

open Expecto

let dates = [ 0.0 .. 50.0 ]

/// A chain on 0 to top, which it almost surely stays below. Each species is a function of its state.
let private chain top start jumps (after: float -> float[] -> float[]) (species: (float -> float) list) =
    let within _ state =
        jumps (float state) |> List.map (fun (target, rate) -> min top (max 0 (int target)), rate)

    let moments (time: float) (chances: float[]) =
        [| time
           for count in species do
               let mean figure =
                   chances |> Seq.mapi (fun state chance -> chance * figure (count (float state))) |> Seq.sum
               let centre = mean id
               centre
               sqrt (mean (fun x -> (x - centre) ** 2.0)) |]

    dates.Tail
    |> List.scan
        (fun chances time -> forward within 50 (time - 1.0) time chances |> after time)
        (certainly start (top + 1))
    |> List.map2 moments dates
    |> Array.ofList

let private birthDeath start = chain 300 start (fun x -> [ x + 1.0, 0.1 * x; x - 1.0, 0.11 * x ]) (fun _ -> id) [ id ]
let private immigration batch level after = chain 120 0 (fun x -> [ x + batch, 1.0; x - 1.0, level * x ]) after [ id ]

/// The state is the number of dimers.
let private dimerisation (next: float -> float) =
    let monomers dimers = 100.0 - 2.0 * dimers
    chain
        50
        0
        (fun d -> [ next d, 0.0005 * monomers d * (monomers d - 1.0); d - 1.0, 0.01 * d ])
        (fun _ -> id)
        [ monomers; id ]

/// Births and deaths, with the dead counted. The rates are linear, so the forward equations close on five moments.
let private withSink () =
    let slope (m: float[]) =
        [| -0.01 * m[0] // The mean alive, and the mean dead.
           0.11 * m[0]
           -0.02 * m[2] + 0.21 * m[0] // The variance of the living, the covariance, and the variance of the dead.
           -0.01 * m[3] + 0.11 * m[2] - 0.11 * m[0]
           0.22 * m[3] + 0.11 * m[0] |]

    let along (m: float[]) (rise: float[]) h = Array.map2 (fun value own -> value + h * own) m rise
    let year m =
        Seq.fold (fun m _ -> along m (slope (along m (slope m) 0.0005)) 0.001) m (seq { 1..1000 })
    dates.Tail
    |> List.scan (fun m _ -> year m) [| 100.0; 0.0; 0.0; 0.0; 0.0 |]
    |> List.map2 (fun time m -> [| time; m[0]; sqrt m[2]; m[1]; sqrt m[4] |]) dates
    |> Array.ofList

/// A row holds the time, then each species' mean and standard deviation.
let byCase =
    Map
        [ "001-01", lazy birthDeath 100
          "001-04", lazy birthDeath 10
          "001-07", lazy withSink ()
          "002-01", lazy immigration 1.0 0.1 (fun _ -> id)
          "002-09", lazy immigration 1.0 0.1 (fun time chances -> if time = 25.0 then certainly 50 121 else chances)
          "003-01", lazy dimerisation (fun d -> d + 1.0)
          "003-04", lazy dimerisation (fun d -> if d >= 30.0 then 0.0 else d + 1.0)
          "004-01", lazy immigration 5.0 0.2 (fun _ -> id) ]

[<Tests>]
let tests =
    testList
        "DSMTS moments"
        [ for case in byCase.Keys ->
              test $"{case} has the suite's printed moments" {
                  for printed, row in
                      Array.zip (numbersIn (outsideFile $"reference/dsmts/{case}.csv")) byCase[case].Value do
                      Array.iter2 (close 1e-4) printed row[.. printed.Length - 1]
              } ]
