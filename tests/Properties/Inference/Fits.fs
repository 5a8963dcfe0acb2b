/// Maximum likelihood, against R and against the parameters that made the data.
module Tests.Fits

open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

/// R's flchain, entering at age + 0.5. The traits are whether male, and whether in the top two tenths of the assay.
let flchain () =
    let rows =
        System.IO.File.ReadAllLines(outsideFile "data/as-published/flchain.csv")[1..]
        |> Array.map _.Split(',')

    Population.ofLivesAt
        20.0
        [ for row in rows do
              if row[4] <> "0" then
                  Life(
                      -(float row[0] + 0.5),
                      (row[1] = "\"M\"", int row[3] >= 9),
                      Entry = 0.0,
                      End = float row[4] / 365.25,
                      Departed = (row[5] = "0")
                  ) ]

let private constant level = model { death<unit> "death" { rate (Hazard.constant level) } }
let private data rng = (newborns 500 |> runOn Engine.Lifelines rng 2.0 (constant 0.5)).Population

/// The normal deviate of the narrowest interval that holds the truth.
let private deviate (fit: FitResult) (truth: ParameterValues) index =
    let roomLeft deviate =
        let own = fit.Estimates(2.0 * Normal.CDF(0.0, 1.0, deviate) - 1.0)[index]
        min (truth[own.Name] - own.Lower) (own.Upper - truth[own.Name])

    MathNet.Numerics.RootFinding.Brent.FindRoot(roomLeft, 1e-9, 8.0)

/// If intervals cover at every level, those deviates are standard normal. Each parameter fails with probability alpha.
/// In 150 fits, 90% intervals that covered at 0.7 or at 0.998 would be seen.
let private covers (rng: Rng) (draw: unit -> (string * float) list) parameters modelOf horizon start =
    let trials = size 150

    let squares =
        List.init trials (fun _ ->
            let truth = Parameter.values (draw ())
            let fit =
                (runOn Engine.Automatic rng horizon (modelOf truth) start).Population
                |> Likelihood.fit parameters modelOf
            List.init (List.length parameters) (fun index -> deviate fit truth index ** 2.0))

    for own in List.transpose squares do
        let below = ChiSquared.CDF(float trials, List.sum own)
        Expect.isGreaterThan (min below (1.0 - below)) (alpha / 2.0) $"The tail of a mean square of {List.average own}"

[<Tests>]
let tests =
    testList
        "Fits"
        [ test "a value can be changed or added, and the first values stay as they were" {
              let first = Parameter.values [ "a", 1.0; "b", 2.0 ]
              let listed (values: ParameterValues) = [ for name in values.Names -> name, values[name] ]
              equal [ "a", 3.0; "b", 2.0; "c", 4.0 ] (listed (first.With("a", 3.0).With("c", 4.0)))
              equal [ "a", 1.0; "b", 2.0 ] (listed first)
          }

          test "the Gompertz regression agrees with R" {
              let regression (p: ParameterValues) =
                  let a, b, c, d = p["a"], p["b"], p["c"], p["d"]
                  let level (male, high) = exp (a - 75.0 * b + (if male then c else 0.0) + (if high then d else 0.0))
                  model { death "death" { rateBy (fun traits -> Hazard.gompertz (level traits) b) } }

              let parameters = [ for name in [ "a"; "b"; "c"; "d" ] -> Parameter.free name 0.0 ]
              let fit =
                  flchain ()
                  |> Likelihood.fitWith (Causes.censoring "departure" Causes.asRecorded) parameters regression
              List.iter2
                  (close 5e-5)
                  [ -3.84432; 0.102601; 0.335474; 0.604292 ]
                  [ for own in fit.Estimates() -> own.Value ]
              List.iter2
                  (close 1e-3)
                  [ 0.03483; 0.002319; 0.04394; 0.04601 ]
                  [ for own in fit.Estimates() -> own.StandardError ]
          }

          seeded "a constant rate is deaths over exposure, in any range and from any start" (fun rng ->
              let lives = data rng
              let deaths = float (lives.Count - lives.Alive)
              let rate = deaths / (lives |> Population.lives |> Seq.sumBy (fun life -> min life.End 2.0))

              for parameter in
                  [ Parameter.positive "mu" 1e-6
                    Parameter.positive "mu" 1e3
                    Parameter.free "mu" 5.0
                    Parameter.between "mu" 0.1 2.0 1.9 ] do
                  let fit = Likelihood.fit [ parameter ] (fun p -> constant p["mu"]) lives
                  close 1e-6 rate fit.Values["mu"]
                  close 1e-4 (rate * rate / deaths) fit.Covariance[0, 0]
                  close 1e-10 (2.0 - 2.0 * deaths * (log rate - 1.0)) fit.Aic)

          seeded "draws have the law of the estimates" (fun rng ->
              let quadratic (p: ParameterValues) =
                  let x, y = p["x"] - 3.0, log p["y"] / 100.0 + 1e4 * (p["x"] - 3.0)
                  -(x * x / 1e-12 + y * y / 1e-6) / 2.0

              let fit = Likelihood.maximize [ Parameter.free "x" 3.0001; Parameter.positive "y" 2.0 ] quadratic
              Seq.init (size 10_000) (fun _ -> log (fit.Draw rng).["y"])
              |> follows 0.03 (Normal(0.0, sqrt 1.01).CumulativeDistribution))

          seeded "what the data cannot identify is never passed off as a fit" (fun rng ->
              let lives = data rng

              let blames names parameters (rateOf: ParameterValues -> float) population =
                  let error =
                      failsWith<FitException, _> [ "identify" ] (fun () ->
                          Likelihood.fit parameters (rateOf >> constant) population)
                  equal names (List.ofSeq error.Parameters)

              let a, b = Parameter.positive "a" 1.0, Parameter.positive "b" 2.0
              blames [ "b" ] [ a; b ] (fun p -> p["a"]) lives
              blames [ "b" ] [ a; Parameter.free "b" 0.0 ] (fun p -> p["a"]) lives
              blames [ "a"; "b" ] [ a; b ] (fun p -> p["a"] * p["b"]) lives
              blames [ "a"; "b" ] [ a; b ] (fun p -> p["a"] + p["b"]) lives
              refuses<FitException, _> [] (fun () -> Likelihood.maximize [ Parameter.free "x" 0.0 ] (fun p -> p["x"]))
              refuses<FitException, _> [] (fun () ->
                  Likelihood.maximize [ Parameter.free "x" 0.0 ] (fun p -> p["x"] ** 2.0))
              refuses<FitException, _> [ "start" ] (fun () -> Likelihood.maximize [ a ] (fun _ -> nan)))

          seeded "intervals cover at their stated rate: illness and death" (fun rng ->
              let illness (p: ParameterValues) =
                  let well, onset = Hazard.gompertz p["level"] p["slope"], Hazard.constant p["onset"]
                  let ill = Hazard.weibull p["shape"] 2.0 |> Hazard.overDuration

                  model {
                      death "death" { rateBy (fun isIll -> if isIll then ill else well) }
                      swap "onset" {
                          rateBy (fun isIll -> if isIll then Hazard.zero else onset)
                          becomes (fun _ _ -> true)
                      }
                  }

              let draw () =
                  [ "level", rng.Uniform(0.05, 0.1)
                    "slope", rng.Uniform(0.0, 0.2)
                    "onset", rng.Uniform(0.1, 0.4)
                    "shape", rng.Uniform(0.6, 2.0) ]
              let parameters =
                  [ Parameter.positive "level" 0.1
                    Parameter.free "slope" 0.1
                    Parameter.between "onset" 0.0 5.0 0.2
                    Parameter.positive "shape" 1.0 ]
              covers rng draw parameters illness 5.0 (Population.init 250 (fun i -> float (i % 10), false)))

          seeded "intervals cover at their stated rate: transmission in households" (fun rng ->
              let households (p: ParameterValues) =
                  let spread = Hazard.constant p["transmission"]

                  model {
                      swap "infection" {
                          rateFrom (fun (_, state) -> if state = 1 then spread else Hazard.zero)
                          susceptibility (fun (_, state) -> if state = 0 then 1.0 else 0.0)
                          within fst
                          becomes (fun _ e -> fst e.Traits, 1)
                      }

                      swap "recovery" {
                          rateBy (fun (_, state) -> Hazard.constant (if state = 1 then 1.0 else 0.0))
                          becomes (fun _ e -> fst e.Traits, 2)
                      }
                  }

              let start = Population.init 120 (fun i -> 0.0, (i / 4, (if i % 4 = 0 then 1 else 0)))
              covers
                  rng
                  (fun () -> [ ("transmission", rng.Uniform(0.3, 1.5)) ])
                  [ Parameter.positive "transmission" 1.0 ]
                  households
                  9.0
                  start) ]
