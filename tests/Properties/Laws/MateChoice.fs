/// Births that choose a mate by weight, against closed forms.
module Tests.MateChoice

open System
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp

type private Role =
    | Chooser
    | Mate of float
    | Young of float

let private breeding bound (weight: float -> float) =
    model {
        birth "birth" {
            rateBy (fun role -> Hazard.constant (if role = Chooser then 1.0 else 0.0))
            mateBy bound (fun _ mate ->
                match mate.Traits with
                | Mate size -> weight size
                | _ -> 0.0)
            secondParentIsPartner
            child (fun _ e ->
                match e.Partner.Traits with
                | Mate size -> Young size
                | other -> failwith $"{other} is no mate")
        }
    }

let private herd choosers (sizes: float list) =
    Population.ofAges ([ for size in sizes -> 1.0, Mate size ] @ List.replicate choosers (1.0, Chooser))

let private fathers (run: Run<'T>) = livesOf run |> Array.choose _.SecondParentOption

[<Tests>]
let tests =
    testList
        "Mate choice"
        [ // Under the bound 3 most mates are found by guessing, and under 300 most by the full sum.
          onEach oneClockEngines "mates are drawn by weight, and fecundity does not depend on it" (fun engine rng ->
              for bound in [ 3.0; 300.0 ] do
                  let runs = replicates 4000 engine rng 1.0 (breeding bound id) (herd 3 [ 1.0; 0.0; 2.0; 3.0 ]) fathers
                  runs |> Array.concat |> frequenciesAre 0.03 [ 1.0 / 6.0; 0.0; 2.0 / 6.0; 3.0 / 6.0 ]
                  runs |> Array.map (fun young -> float young.Length) |> meanIs 0.17 3.0)

          // A normal law of sizes under a normal preference gives a normal law of mates.
          seeded "mates of continuous sizes follow the product of their law and the preference" (fun rng ->
              let sizes = List.init 20_000 (fun i -> Normal.InvCDF(0.0, 1.0, (float i + 0.5) / 20_000.0))
              let choosy = breeding 1.0 (fun size -> exp (-0.5 * (size - 1.0) ** 2.0))
              let run = runOn Engine.Coupled rng 1.0 choosy (herd (size 20_000) sizes)
              let byId = Array.ofList sizes
              fathers run
              |> Array.map (fun id -> byId[id])
              |> follows 0.025 (fun x -> Normal.CDF(0.5, sqrt 0.5, x)))

          // The only mate dies at the rate 1, so the births up to the date 1 have the mean 2 (1 − 1/e).
          onEach oneClockEngines "there is no birth while nobody else is eligible" (fun engine rng ->
              let rules =
                  model {
                      birth "birth" {
                          rateBy (fun role -> if role = Chooser then Hazard.gompertz 2.0 1e-9 else Hazard.zero)
                          mateBy 1.0 (fun _ mate -> if mate.Traits.IsYoung then 0.0 else 0.01)
                          child (fun _ _ -> Young 0.0)
                      }
                      death "death" { rateBy (fun (role: Role) -> Hazard.constant (if role.IsMate then 1.0 else 0.0)) }
                  }

              let births (run: Run<Role>) =
                  equal (run.Population.Count - 2) (Run.occurrences "birth" run)
                  equal [||] (fathers run)
                  float (Run.occurrences "birth" run)

              replicates 6000 engine rng 1.0 rules (herd 1 [ 1.0 ]) births |> meanIs 0.1 (2.0 * (1.0 - exp -1.0)))

          onEach oneClockEngines "one weight above the bound among thousands stops the first birth" (fun engine rng ->
              let start = herd 1 (50.0 :: List.replicate 5000 1.0)
              refuses<ModelException, _> [ "'birth'"; "weight is 50"; "Raise the bound" ] (fun () ->
                  runOn engine rng 20.0 (breeding 1.0 id) start)
              refuses<ModelException, _> [ "weight is NaN" ] (fun () ->
                  runOn engine rng 20.0 (breeding 1.0 id) (herd 1 [ nan ])))

          seeded "the weights read for a birth do not grow with the population" (fun rng ->
              for count in [ 1000; 30_000 ] do
                  let readings = ref 0
                  let counted size =
                      readings.Value <- readings.Value + 1
                      size
                  let run = runOn Engine.Coupled rng 1.0 (breeding 1.0 counted) (herd count (List.replicate count 0.5))
                  Expect.isLessThan (float readings.Value / float (Run.occurrences "birth" run)) 6.0 "Readings a birth")

          test "what cannot follow the choice refuses it" {
              let rules, start = breeding 1.0 id, herd 5 [ 1.0 ]
              let ready = start |> Simulation.until 1.0 rules
              let run = Simulation.run ready
              refuses<ModelException, _> [ "chooses a mate" ] (fun () ->
                  ready |> Simulation.engine Engine.Lifelines |> Simulation.run)
              refuses<ModelException, _> [ "chooses a mate" ] (fun () ->
                  Expected.solve ready |> Expected.occurrences "birth")
              refuses<ModelException, _> [ "chooses a mate" ] (fun () ->
                  Expected.meanField ready |> Expected.occurrences "birth")
              refuses<ModelException, _> [ "without mateBy" ] (fun () -> Run.actualAgainstExpected run)
              refuses<ModelException, _> [ "without mateBy" ] (fun () -> Likelihood.ofPopulation rules run.Population)
              refuses<ModelException, _> [ "unequal weights" ] (fun () ->
                  start
                  |> Population.withWeights (fun life -> 1.0 + float life.Id)
                  |> Simulation.until 1.0 rules
                  |> Simulation.run)

              let dated =
                  Model.Create [ Events.Birth<Role>("birth").Rate(Hazard.exactly 1.5).MateBy(1.0, fun _ _ -> 1.0) ]
              refuses<ModelException, _> [ "needs a mate" ] (fun () ->
                  start |> Simulation.until 1.0 dated |> Simulation.run)
          } ]
