/// What a run keeps, and what it observes on the way.
module Tests.Keeping

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.ModelSpecs
open Tests.RandomModels
open Tests.ModelGenerators

let private ones = Tally.count ((=) 1)
let private total = Tally.sum (fun (traits: int) -> float traits)
let private grid = [ 0.0; 0.6; 1.0; 2.0 ]
let private livingOf (run: Run<int>) =
    [ for i in run.Population.Living() -> i.Birth, i.Entry, i.Duration, i.Traits ] |> List.sort

/// Each life is replaced by one child, so the number alive never changes.
let private relay: Model<int> =
    model {
        maxAge 1.0
        birth "birth" {
            rateBy (fun hasBorne -> Hazard.constant (if hasBorne = 0 then 40.0 else 0.0))
            child (fun _ _ -> 0)
            parentBecomes (fun _ _ -> 1)
        }
    }

let private moran: Model<int> =
    model {
        custom "replace" {
            rate (Hazard.constant 1.0)
            effect (fun rng e all ->
                all.AddChild(e.Individual, rng.Next 2) |> ignore
                all.Kill(all.Pick rng))
        }
    }

let private withAncestors (everyone: Population<int>) =
    let rec line id =
        let life = everyone.Life id
        id :: (if life.Parent.HasValue then line life.Parent.Value else [])

    set
        [ for i in everyone.Living() do
              yield! line i.Id ]

[<Tests>]
let tests =
    testList
        "Keeping"
        [ propertyOf "observations are the census of the whole record, whatever is kept" 60 coupled (fun rng specs ->
              for engine in oneClockEngines do
                  let ready = simulation engine rng horizon (build specs) start
                  let whole = ready.Run()
                  let reached = grid |> List.filter (fun date -> date <= whole.End)

                  for keep in Enum.GetValues<Keep>() do
                      let run =
                          ready |> Simulation.keep keep |> Simulation.observe grid [ ones; total ] |> Simulation.run
                      equal reached (List.ofSeq run.Observations.Dates)
                      equal [| for date in reached -> float (whole.At date).Alive |] (run.Observations.Alive())
                      equal
                          [| for date in reached -> float ((whole.At date).CountAlive((=) 1)) |]
                          run.Observations[ones]
                      equal (livingOf whole) (livingOf run))

          onEach everyEngine "dropping the dead changes nobody's life" (fun engine rng ->
              let ready = allOf 20 0 |> simulation engine rng 8.0 relay |> Simulation.observe [ 4.0 ] [ ones ]
              let whole = ready.Run()
              Expect.isGreaterThan whole.Population.Count 6000 "Enough lives to be pruned"
              let living = ready |> Simulation.keep Keep.Living |> Simulation.run
              equal (livingOf whole) (livingOf living)
              equal whole.Observations[ones] living.Observations[ones]
              equal living.Population.Alive living.Population.Count
              equal (whole.Occurrences "birth") (living.Occurrences "birth"))

          onEach oneClockEngines "the ancestors are kept with their whole lives, and nobody else" (fun engine rng ->
              let ready = allOf 100 0 |> simulation engine rng 100.0 moran
              let everyone = ready.Run().Population
              let wanted = withAncestors everyone
              let kept = (ready |> Simulation.keep Keep.LivingAndAncestors |> Simulation.run).Population
              equal
                  (contents everyone |> List.filter (fun ((id, _, _, _, _, _, _), _) -> wanted.Contains id))
                  (contents kept))

          seeded "on Lifelines too, the ancestors are kept and nobody else" (fun rng ->
              let critical: Model<int> =
                  model {
                      birth "birth" { rate (Hazard.constant 1.0) }
                      death "death" { rate (Hazard.constant 1.0) }
                  }

              let run =
                  allOf 1000 0
                  |> simulation Engine.Lifelines rng 20.0 critical
                  |> Simulation.keep Keep.LivingAndAncestors
                  |> Simulation.run
              equal (withAncestors run.Population) (set [ for life in run.Population -> life.Id ])
              Expect.isLessThan (2L * int64 run.Population.Count) (run.Occurrences "birth") "Most lines die out")

          // The limit counts the lives that the run holds at any moment.
          onEach
              [ Engine.Lifelines; Engine.Coupled ]
              "a long run that keeps only the living stays small"
              (fun engine rng ->
                  let ready = allOf 25 0 |> simulation engine rng 300.0 relay |> Simulation.maxIndividuals 12_000
                  let run = ready |> Simulation.keep Keep.Living |> Simulation.run
                  Expect.isGreaterThan (run.Occurrences "birth") 250_000L "Many more lived"
                  refuses<SimulationLimitException, _> [ "12,000 individuals"; "keep only the living" ] ready.Run)

          seeded "it stays small when the lives come after a quiet stretch" (fun rng ->
              let late =
                  model {
                      yield! relay.Parts()
                      at "intake" 200.0 (fun _ all ->
                          for _ in 1..25 do
                              all.Add(0.0, 0) |> ignore)
                  }

              let ready = allOf 0 0 |> simulation Engine.Lifelines rng 300.0 late |> Simulation.maxIndividuals 12_000
              let run = ready |> Simulation.keep Keep.Living |> Simulation.run
              Expect.isGreaterThan (run.Occurrences "birth") 80_000L "Many more lived")

          onEach
              everyEngine
              "asking for what was not kept is an error, after saving and resuming too"
              (fun engine rng ->
                  for keep in [ Keep.Living; Keep.LivingAndAncestors ] do
                      let run = allOf 5 0 |> simulation engine rng 2.0 relay |> Simulation.keep keep |> Simulation.run

                      let saved =
                          withScratch (fun path ->
                              run.Population |> Population.writeCsv path
                              Population.readCsv<int> path)

                      let resumed = runOn engine rng 3.0 relay saved
                      equal run.Population.Alive (resumed.At 2.0).Alive
                      let words = [ "before 2"; "Keep everyone" ]
                      refuses<InvalidOperationException, _> words run.ActualAgainstExpected
                      refuses<ArgumentException, _> [ "did not observe" ] (fun () -> run.Observations[ones])

                      for population in [ run.Population; saved; resumed.Population ] do
                          refuses<InvalidOperationException, _> words (fun () -> population.At 1.0)
                          refuses<InvalidOperationException, _> words (fun () ->
                              population |> Population.countsOver [ 1.0 ] (fun _ -> true))
                          refuses<InvalidOperationException, _> words (fun () ->
                              population |> Lexis.byPeriod [ 0.0; 1.0 ] [ 0.0; 2.0 ]))

          onEach everyEngine "a fork keeps its parent's observations and goes on with its own" (fun engine rng ->
              let running =
                  allOf 5 0
                  |> simulation engine rng 2.0 relay
                  |> Simulation.keep Keep.Living
                  |> Simulation.observe grid [ ones ]
                  |> Simulation.start
              running.AdvanceTo 1.0
              let fork = running.Fork(1).Finish()
              equal grid (List.ofSeq fork.Observations.Dates)
              equal (running.Finish().Observations[ones].[..2]) (fork.Observations[ones].[..2])
              equal (float (fork.Population.CountAlive((=) 1))) (fork.Observations[ones].[3]))

          testCase "a grid outside the run is refused" (fun () ->
              refuses<ArgumentException, _> [ "to the horizon, 2" ] (fun () ->
                  start |> Simulation.until 2.0 relay |> Simulation.observe [ 1.0; 3.0 ] [])) ]
