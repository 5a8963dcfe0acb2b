/// The public checks themselves: they pass right laws at their stated rate, and fail wrong ones.
module Tests.Checks

open System
open Expecto
open PopSim
open PopSim.FSharp

[<Tests>]
let tests =
    testList
        "Checks"
        [
          // Each takes a false-alarm rate, and draws whose rate is 1 + bias.
          let checks: (string * (Rng -> float -> float -> Verdict)) list =
              let draws (rng: Rng) bias = Array.init 200 (fun _ -> rng.Exponential(1.0 + bias))

              [ "hasMean", (fun rng level bias -> draws rng bias |> Law.hasMean level 1.0)
                "follows", (fun rng level bias -> draws rng bias |> Law.follows level (fun x -> 1.0 - exp -x))
                "follows, on counts",
                (fun rng level bias ->
                    draws rng bias
                    |> Array.map floor
                    |> Law.follows level (fun x -> max 0.0 (1.0 - exp -(floor x + 1.0))))
                "same", (fun rng level bias -> Law.same level (draws rng bias) (draws rng 0.0))
                "hasProbability",
                (fun rng level bias ->
                    Law.hasProbability level (exp -1.0) (draws rng bias |> Seq.filter ((<) 1.0) |> Seq.length) 200) ]

          for name, check in checks do
              seeded $"{name} keeps to its false-alarm rate, and sees a bias" (fun rng ->
                  let failures count level bias =
                      Seq.init count (fun _ -> check rng level bias) |> Seq.filter (_.Passed >> not) |> Seq.length
                  let trials = size 4000
                  let alarms = failures trials 0.02 0.0
                  Expect.isTrue
                      (float alarms <= 0.02 * float trials || (Law.hasProbability alpha 0.02 alarms trials).Passed)
                      $"{alarms} false alarms in {trials}"
                  equal 50 (failures 50 0.02 3.0))

          test "critical values are those of the tables" {
              close 1e-4 (2.2622 * sqrt (55.0 / 6.0 / 10.0)) (Law.hasMean 0.05 5.5 [ 1.0 .. 10.0 ]).Tolerance
              close 1e-3 0.1358 (Law.follows 0.05 id [ for i in 1..100 -> float i / 100.0 ]).Tolerance
              equal
                  [ false; true; true; false ]
                  [ for heads in [ 39; 40; 60; 61 ] -> (Law.hasProbability 0.05 0.5 heads 100).Passed ]
          }

          test "a verdict explains itself" {
              let verdict = Law.hasMean 1e-3 20.0 [ 1.0 .. 10.0 ]
              refuses<InvalidOperationException, _>
                  [ "FAILED"; "10 draws is 5.5"; "against 20"; "0.001" ]
                  verdict.ThrowIfFailed
              refuses<ArgumentException, _> [ "false-alarm" ] (fun () -> Law.hasMean 0.0 1.0 [ 1.0; 2.0 ])
              refuses<ArgumentException, _> [ "NaN" ] (fun () -> Law.same 0.1 [ 1.0; nan ] [ 1.0; 2.0 ])
          }

          seeded "expected counts are the integrals of the rates, exact or sampled" (fun rng ->
              let idle rateOf = (rateOf (Events.Swap<unit> "s"): ModelEvent<unit>).Becomes(fun _ _ -> ())
              let expected rateOf =
                  newborns 10
                  |> runOn Engine.Coupled rng 2.0 (model { idle rateOf })
                  |> Run.actualAgainstExpected
                  |> List.exactlyOne
              close 1e-9 (10.0 * (exp 2.0 - 1.0)) (expected _.Rate(Hazard.gompertz 1.0 1.0)).Expected

              for truth, event in
                  [ 20.0, expected _.Intensity(2.0, fun i -> i.Age)
                    180.0, expected _.Interaction(2.0, fun _ j -> j.Age).ExcludeSelf()
                    200.0, expected _.Rate(Hazard.weibull 2.0 (sqrt 2.0)).ScaledBy(_.Alive)
                    6.0, expected _.Poisson(Hazard.constant 3.0) ] do
                  Expect.isLessThanOrEqual
                      (abs (event.Expected - truth))
                      (5.4 * event.SamplingError + 1e-9)
                      (string event)
                  Expect.isLessThan event.SamplingError (0.005 * truth) "The sampling error is small")

          seeded "actual against expected exposes a rate that is not what the run used" (fun rng ->
              let level = ref 1.0
              let run =
                  newborns 100_000
                  |> runOn
                      Engine.Lifelines
                      rng
                      9.0
                      (model { death "d" { rateBy (fun () -> Hazard.constant level.Value) } })
              ((Run.actualAgainstExpected run).Head.Check alpha) |> within 1900.0
              level.Value <- 1.04
              Expect.isFalse ((Run.actualAgainstExpected run).Head.Check alpha).Passed "4% off") ]
