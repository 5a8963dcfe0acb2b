/// Whether a model's numbers count people or records, where a record stands for several people.
module Tests.Units

open System
open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

let private ill = Tally.count id
let private hundreds = Population.init 1000 (fun i -> 30.0, i < 100) |> Population.withWeight 100.0
let private unequal = hundreds |> Population.withWeights (fun life -> if life.Traits then 1.0 else 50.0)

let private arrivals: ModelPart<bool> =
    entry "event" {
        poisson (Hazard.constant 5000.0)
        newcomer (fun _ _ -> 20.0, false)
    }

let private byCensus (scale: Census<bool> -> float) : ModelPart<bool> =
    birth "event" {
        rate (Hazard.constant 1.0)
        scaledBy scale
        children (fun _ _ -> [])
    }

let private fromTheIll (modify: ModelEvent<bool> -> ModelEvent<bool>) : ModelPart<bool> =
    modify (
        Events
            .Birth<bool>("event")
            .RateFrom(fun isIll -> Hazard.constant (if isIll then 1.0 else 0.0))
            .Children(fun _ _ -> [])
    )

/// The count of records' events is Poisson. It is 5.5 deviations from its mean once in 20 million, so a bias of a third is seen.
let private happens (mean: float) (run: Run<bool>) =
    Expect.isLessThan (abs (float (run.Occurrences "event") - mean)) (5.5 * sqrt mean) $"Events, against {mean}"

/// A part, with its events in a unit of time among the thousand records if it counts people, and if it counts records.
let private dependent =
    [ "a poisson rate", arrivals, 50.0, 5000.0
      "a scale", byCensus (fun now -> now[ill] / 1e4), 1000.0, 10.0
      "a sum over partners", fromTheIll _.Susceptibility(fun _ -> 1e-4), 1000.0, 10.0
      "a sum in a group", fromTheIll _.Susceptibility(fun _ -> 1e-3).Within(id), 1000.0, 10.0
      "a group's scale", fromTheIll _.ScaledByGroup(id, fun _ _ all -> 1e6 / all.Alive ** 2.0), 1000.0, 100_000.0 ]

let private independent =
    [ "a share", byCensus (fun now -> 10.0 * now[ill] / now.Alive)
      "a sum over the number alive", fromTheIll _.ScaledBy(fun now -> 10.0 / now.Alive)
      "a sum per head", fromTheIll _.Susceptibility(fun _ -> 10.0).Within(id).PerCapita() ]

let private units =
    [ for name, part, ofPeople, ofRecords in dependent do
          seeded $"{name} is refused until the model says what it counts" (fun rng ->
              let run (said: ModelPart<bool> list) (years: float) =
                  runOn
                      Engine.Automatic
                      rng
                      years
                      (model {
                          part
                          yield! said
                      })
                      hundreds

              refuses<ModelException, _> [ "'event'"; "100 people"; "inPeople"; "inRecords" ] (fun () -> run [] 1.0)
              happens 1000.0 (run [ inPeople ] (1000.0 / ofPeople))
              happens 1000.0 (run [ inRecords ] (1000.0 / ofRecords)))

      for name, part in independent do
          seeded $"{name} needs no unit" (fun rng ->
              happens 1000.0 (runOn Engine.Coupled rng 1.0 (model { part }) hundreds))

      onEach oneClockEngines "a threshold counts people, through forks and resuming" (fun engine rng ->
          let growth (said: ModelPart<bool> list) =
              model {
                  arrivals
                  stopWhen (fun now -> now.Alive >= 110_000.0)
                  yield! said
              }

          let running = simulation engine rng 1.0 (growth [ inPeople ]) hundreds |> Simulation.start
          equal 100_000.0 running.Census.Alive
          let later = runOn engine rng 100.0 (growth [ inPeople ]) ((running.Fork 1).Finish().Population)
          equal 1100 later.Population.Alive
          let bare = model { stopWhen<bool>(fun now -> now.Alive >= 5000.0) }
          refuses<ModelException, _> [ "inPeople" ] (fun () -> runOn engine rng 1.0 bare hundreds))

      onEach everyEngine "an action that adds a number must count records" (fun engine rng ->
          let adding =
              at "arrivals" 0.5 (fun _ all ->
                  for _ in 1..50 do
                      all.Add(20.0, false) |> ignore)
          let culling =
              at<bool> "cull" 0.5 (fun _ all ->
                  for i in all.Living() do
                      if i.Traits then
                          all.Kill i)
          refuses<ModelException, _> [ "inRecords" ] (fun () -> runOn engine rng 1.0 (model { adding }) hundreds)
          equal
              1050
              (runOn
                  engine
                  rng
                  1.0
                  (model {
                      adding
                      inRecords
                  })
                  hundreds)
                  .Population.Alive
          equal 900 (runOn engine rng 1.0 (model { culling }) hundreds).Population.Alive)

      seeded "a census of unequal lives is refused, and a variable is not" (fun rng ->
          let share = byCensus (fun now -> 10.0 * now[ill] / now.Alive)

          for said in [ []; [ inPeople ] ] do
              refuses<ModelException, _> [ "unequal"; "inRecords" ] (fun () ->
                  runOn
                      Engine.Coupled
                      rng
                      1.0
                      (model {
                          share
                          yield! said
                      })
                      unequal)

          happens
              1000.0
              (runOn
                  Engine.Coupled
                  rng
                  1.0
                  (model {
                      share
                      inRecords
                  })
                  unequal)
          let level = Variable("level", 1.0)
          happens 1000.0 (runOn Engine.Coupled rng 1.0 (model { byCensus (fun now -> now[level]) }) unequal))

      onEach everyEngine "observations count people, as tallies of the result do" (fun engine rng ->
          let parts = model { death<bool> "death" { rate (Hazard.constant 0.3) } }

          for start, first in [ hundreds, 100_000.0; unequal, 45_100.0 ] do
              let dates = [ 0.0; 1.0; 2.0 ]
              let run = simulation engine rng 2.0 parts start |> Simulation.observe dates [ ill ] |> Simulation.run
              equal first (run.Observations.Alive()[0])
              equal (Population.talliesOver dates [ ill ] run.Population).[0] run.Observations[ill])

      seeded "batches and alignment count arrivals in people" (fun rng ->
          let parts =
              model {
                  arrivals
                  inPeople
              }
          let batched =
              hundreds |> Batches.ofPopulation |> Batches.until 20.0 parts |> Batches.size 300 |> Batches.seed 1
          let arrived = (Batches.run ignore batched).Occurrences "event"
          Expect.isLessThan (abs (float arrived - 1000.0)) (5.5 * sqrt 1000.0) "Records"
          let totals = Alignment.totals "event" [ 0.0; 20.0 ] [ 120_000.0 ]
          let aligned = simulation Engine.Lifelines rng 20.0 parts hundreds |> Simulation.runAligned [ totals ]
          close 0.2 1.2 (Seq.head aligned.Factors).Factor) ]

[<Tests>]
let tests = testList "Units" units
