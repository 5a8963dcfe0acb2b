/// A short pulse in a user's function is found by whatever integrates it, and so is a bound that is too low.
module Tests.Pulses

open System
open Expecto
open PopSim
open PopSim.Core.Hazards
open PopSim.FSharp

let private day = 1.0 / 365.0
let private pulse start length height x = if x >= start && x < start + length then height else 0.0

[<Tests>]
let tests =
    testList
        "Pulses"
        [ property "an integral holds a pulse of a day, wherever it lies" 5 (between 0.0 99.9) (fun _ start ->
              for height in [ 0.1; 300.0 ] do
                  let alone = Hazard.ofFunction height (pulse start day height)
                  close 1e-7 (height * day) (alone |> Hazard.integral 0.0 100.0)

              let onCurve = Hazard.ofFunction 2.0 (fun x -> x / 100.0 + pulse start day 1.0 x)
              close 1e-9 (50.0 + day) (onCurve |> Hazard.integral 0.0 100.0)

              let product =
                  Hazard.gompertz 1.0 0.01 * Hazard.overTime (Hazard.ofFunction 1.0 (pulse (2000.0 + start) day 1.0))
              let area = 100.0 * exp (0.01 * start) * (exp (0.01 * day) - 1.0)
              close 1e-7 area (product |> Hazard.integralAlong 2000.0 2000.0 2100.0))

          test "a high bound is searched more finely, a smooth peak is found, and a clock may be in days" {
              let hour = day / 24.0
              close 1e-7 (5000.0 * hour) (Hazard.ofFunction 5000.0 (pulse 3.21 hour 5000.0) |> Hazard.integral 0.0 10.0)
              close 1e-7 0.5 (Hazard.ofFunction 0.5 (pulse 20_000.3 1.0 0.5) |> Hazard.integral 0.0 36_500.0)

              for width in [ 0.2 * day; day; 3.0 * day; 10.0 * day ] do
                  let peak = Hazard.ofFunction 2.0 (fun x -> 1.0 + exp -(((x - 7.13) / width) ** 2.0))
                  close 1e-9 (20.0 + width * sqrt Math.PI) (peak |> Hazard.integral 0.0 20.0)
          }

          test "life tables and contingencies hold it" {
              let hazard = Hazard.constant 0.05 + Hazard.ofFunction 300.0 (pulse 10.37 day 300.0)
              let before, during = exp (-0.05 * 10.37), exp (-300.05 * day)
              let expected = 20.0 * (1.0 - before) + before * ((1.0 - during) / 300.05 + 20.0 * during)
              close 1e-7 expected (hazard |> Hazard.lifeExpectancy 0.0)
              close 1e-7 (exp (-1.0 - 300.0 * day)) ((Contingency.life 0.0 hazard).Survival 20.0)
          }

          seeded "inversion holds it, with a bound or without" (fun rng ->
              let arrivals = Species "arrivals"
              let yearly (time: float) = pulse 0.4 day 300.0 (time % 1.0)

              for arrival in
                  [ (Counts.reaction "arrival" 1.0 [] [ arrivals ]).Times(Hazard.ofFunction 300.0 yearly) :> CountPart
                    transition "arrival" {
                        change arrivals 1
                        rateAt (fun _ time -> yearly time)
                    } ] do
                  let total =
                      List.sum
                          [ for _ in 1 .. size 5 do
                                let path =
                                    Counts.init [ arrivals, 0.0 ]
                                    |> Counts.until 100.0 (counts { arrival })
                                    |> Counts.method (CountMethod.Inversion 1e-6)
                                    |> Counts.seed (rng.Next())
                                    |> Counts.run

                                path.Final[arrivals] ]

                  // The total is Poisson about 411, so 30% is six standard deviations. Missing a third of the pulses is caught.
                  close 0.3 (float (size 5) * 30_000.0 * day) total)

          seeded "integrals and point processes find a bound that is too low" (fun rng ->
              for hazard in
                  [ Hazard.ofFunction 0.0 (fun _ -> 0.1)
                    Hazard.ofFunction 1e-9 (fun _ -> 0.1)
                    Hazard.ofFunction 1.0 (pulse 2.5 day 300.0)
                    Hazard.gompertz 1.0 0.01 * Hazard.ofFunction 0.0 (fun _ -> 0.1) ] do
                  refuses<ModelFault, _> [ "above its bound" ] (fun () -> Hazard.integral 0.0 5.0 hazard)
                  refuses<ModelException, _> [ "above its bound" ] (fun () -> PointProcess.poisson rng 0.0 5.0 hazard))

          test "a function is not read where a factor switches it off" {
              let product = Hazard.step [ 15.0, 1.0 ] * Hazard.ofFunction 3.0 (fun age -> sqrt (age - 15.0))
              equal 0.0 (Hazard.at 10.0 product)
              close 1e-8 18.0 (Hazard.integral 0.0 24.0 product)
          } ]
