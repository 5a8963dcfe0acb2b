/// Dated actions, which cut a run of independent lives into legs.
module Tests.Legs

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Stepping

let private family: Model<int> =
    model {
        birth "birth" { rate (Hazard.constant 0.4) }
        death "death" { rate (Hazard.gompertz 0.2 0.3) }
        departure "exit" { intensity 0.3 (fun i -> 0.1 * float (i.Traits % 2)) }
    }

let private withPart (part: ModelPart<int>) =
    model {
        yield! family.Parts()
        yield part
    }

let private datesOf engine rng first interval (from: float) horizon =
    let dates = ResizeArray()
    let ticking: Model<int> = model { every "tick" first interval (fun _ all -> dates.Add all.Time) }
    let before = (allOf 1 0 |> runOn engine rng from (model { maxAge 1e9 })).Population
    runOn engine rng horizon ticking before |> ignore
    List.ofSeq dates

[<Tests>]
let tests =
    testList
        "Legs"
        [ seeded "an empty action leaves the model on Lifelines, and every life as it was" (fun rng ->
              let seed = rng.Next()
              let runOf built = allOf 20_000 1 |> Simulation.until 3.0 built |> Simulation.seed seed |> Simulation.run
              let acted = runOf (withPart (every "nothing" 0.0 0.25 (fun _ _ -> ())))
              equal Engine.Lifelines acted.Log.Engine
              Expect.isTrue (biographies (runOf family).Population = biographies acted.Population) "The same lives")

          seeded "scenarios stay paired across an action" (fun rng ->
              let policy =
                  at "policy" 1.0 (fun rng all ->
                      all.Add(rng.NextDouble(), 0) |> ignore

                      for i in all.Living() do
                          if i.Traits = 1 && i.Id % 2 = 0 then
                              all.Change(i, 3))

              let seed = rng.Next()
              let endings built =
                  let run =
                      Population.init 2000 (fun i -> 0.0, i / 1000)
                      |> Simulation.until 3.0 built
                      |> Simulation.seed seed
                      |> Simulation.run
                  set [ for life in run.Population -> life.Birth, life.End, life.Cause ]

              // The change of traits alters no rate, so the policy only adds the newcomer's line.
              let plain, acted = endings family, endings (withPart policy)
              Expect.isTrue (plain.IsProperSubsetOf acted) "Everyone lives as they would have")

          // With rate 0.2 until the action and 1 after it, survival to 2 is exp(-1.2).
          onEach everyEngine "an action's change of traits changes the rates from its date" (fun engine rng ->
              let worsening: Model<int> =
                  model {
                      death "death" {
                          rateBy (fun state ->
                              if state = 0 then Hazard.constant 0.2 else Hazard.overDuration (Hazard.weibull 2.0 1.0))
                      }
                      at "worsen" 1.0 (fun _ all -> all.Living() |> Array.iter (fun i -> all.Change(i, 1)))
                  }

              let count = size 40_000
              shareIs 0.015 (exp -1.2) (allOf count 0 |> runOn engine rng 2.0 worsening).Population.Alive count)

          onEach everyEngine "no rate is read beyond an action that has not yet happened" (fun engine rng ->
              let reached = ref 0.0
              let checkedAt time = if time > reached.Value + 1.0 then failwith "too soon" else 0.5

              let watched: Model<int> =
                  model {
                      death "death" { intensity 1.0 (fun i -> checkedAt i.Time) }
                      departure "exit" { rate (Hazard.overTime (Hazard.ofFunction 1.0 checkedAt)) }
                      every "year" 1.0 1.0 (fun _ all -> reached.Value <- all.Time)
                  }

              shareIs 0.02 (exp -3.0) (allOf 10_000 0 |> runOn engine rng 3.0 watched).Population.Alive 10_000)

          onEach
              everyEngine
              "an action sees those who have joined, and newcomers meet their age rules at once"
              (fun engine rng ->
                  let seen = ResizeArray()

                  let rules: Model<int> =
                      model {
                          maxAge 5.0
                          atAge "two" 2.0 (fun _ _ -> Fate.becomes 7)
                          at "add" 1.0 (fun _ all -> [ 2.0; 5.0 ] |> List.iter (fun age -> all.Add(age, 0) |> ignore))
                          every "look" 1.0 0.5 (fun _ all ->
                              seen.Add(all.Alive, [ for i in all.Living() -> i.Traits ] |> List.sort))
                      }

                  Population.ofLives [ Life(0.0, 1); Life(0.0, 2, Entry = 1.5) ]
                  |> runOn engine rng 1.5 rules
                  |> ignore
                  equal [ 2, [ 1; 7 ]; 3, [ 1; 2; 7 ] ] (List.ofSeq seen))

          onEach everyEngine "an individual kept from an earlier action can be edited after a fork" (fun engine rng ->
              let chosen = ResizeArray<Individual<int>>()

              let remembering: Model<int> =
                  model {
                      at "choose" 1.0 (fun _ all ->
                          chosen.AddRange(all.Living() |> Array.sortBy _.Id)
                          all.Kill chosen[0])
                      at "recall" 2.0 (fun _ all ->
                          equal [ false; true; true ] [ for i in chosen -> all.IsAlive i ]
                          all.Change(chosen[1], 9))
                  }

              let running = allOf 3 0 |> simulation engine rng 2.0 remembering |> Simulation.start
              running.AdvanceTo 1.0
              running.Fork 1 |> ignore
              equal [ 1, 9; 2, 0 ] [ for i in running.Finish().Population.Living() -> i.Id, i.Traits ])

          onEach everyEngine "every acts on the dates that people write" (fun engine rng ->
              equal [ 0.0; 0.1; 0.2; 0.3 ] (datesOf engine rng 0.0 0.1 0.0 0.3)
              equal [ 2020.25; 2020.5 ] (datesOf engine rng 2000.0 0.25 2020.1 2020.5)
              equal
                  [ for month in 1..12 -> float month / 12.0 ]
                  (datesOf engine rng (1.0 / 12.0) (1.0 / 12.0) 0.0 1.0
                   |> List.map (fun date -> Math.Round(date * 12.0, 12) / 12.0))
              equal [] (datesOf engine rng 5.0 1.0 0.0 4.0))

          onEach everyEngine "every fires once on each date, through Run.at, saving and resuming" (fun engine rng ->
              let yearly: Model<int> = model { every "join" 0.0 1.0 (fun _ all -> all.Add(0.0, 0) |> ignore) }
              let first = allOf 0 0 |> runOn engine rng 2.0 yearly

              let saved =
                  withScratch (fun path ->
                      first.Population |> Population.writeCsv path
                      Population.readCsv<int> path)

              for before in [ first.Population; first.At 1.0; first.At 1.5; saved ] do
                  let run = runOn engine rng 4.0 yearly before
                  equal [ 0.0 .. 4.0 ] [ for life in run.Population -> life.Entry ]
                  Expect.isEmpty run.Warnings "Nothing was missed")

          onEach
              everyEngine
              "a resumed run skips a repeating action's first date only if it fired there"
              (fun engine rng ->
                  let campaign first = model { every<unit> "campaign" first 1.0 (fun _ _ -> ()) }

                  for earlier, expected in [ 9.0, 4; 0.5, 4; 2.0, 3 ] do
                      let halfway = newborns 3 |> runOn engine rng 8.0 (campaign earlier) |> Run.at 5.0
                      let reopened =
                          withScratch (fun path ->
                              Population.writeCsv path halfway
                              Population.readCsv<unit> path)

                      for start in [ halfway; reopened ] do
                          equal expected (start |> runOn engine rng 8.0 (campaign 5.0) |> Run.occurrences "campaign"))

          // In single precision, the parent's death is due by the pause.
          seeded "a life whose next date rounds to a pause meets its exact dates once" (fun rng ->
              let oneChild: Model<bool> =
                  model {
                      birth "birth" {
                          rateBy (fun isParent -> if isParent then Hazard.exactly 0.5 else Hazard.zero)
                          child (fun _ _ -> false)
                      }
                      maxAge (1.0 + 1e-9)
                  }

              let running = allOf 1 true |> simulation Engine.Lifelines rng 2.0 oneChild |> Simulation.start
              running.AdvanceTo 1.0
              equal 1 (running.Finish() |> Run.occurrences "birth"))

          testCase "every refuses a bad interval" (fun () ->
              for interval in [ 0.0; -1.0; nan; infinity ] do
                  refuses<ModelException, _> [ "'tick'"; "above zero" ] (fun () ->
                      every<int> "tick" 0.0 interval (fun _ _ -> ()))) ]
