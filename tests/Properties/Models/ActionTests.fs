module Tests.ActionTests

open Expecto
open PopSim
open PopSim.FSharp

let private add count traits (_: Rng) (population: PopulationEditor<'T>) =
    for _ in 1..count do
        population.Add(0.0, traits) |> ignore

[<Tests>]
let tests =
    testList
        "Actions"
        [ onEach everyEngine "maxAge ends each life at exactly birth + maxAge, the horizon included" (fun engine rng ->
              let run =
                  Population.initAt 2000.3 100 (fun i -> float i / 10.0, ())
                  |> runOn engine rng 2010.3 (model { maxAge 10.0 })
              equal 0 run.Population.Alive

              for life in livesOf run do
                  equal (life.Birth + 10.0, "maxAge", true) (life.End, life.Cause, life.Died))

          onEach
              everyEngine
              "atAge acts once on each who reaches the age, in order, and before nobody's maxAge"
              (fun engine rng ->
                  let stages =
                      model {
                          maxAge 70.0
                          atAge "too late" 70.0 (fun _ _ -> Fate.becomes "late")
                          atAge "retire" 65.0 (fun _ i ->
                              if i.Traits = "abroad" then Fate.departs else Fate.becomes $"retired at {i.Age}")
                          atAge "pension" 65.0 (fun _ i -> Fate.becomes (i.Traits + ", paid"))
                          atAge "review" 66.0 (fun _ i -> if i.Id = 4 then Fate.dies else Fate.unchanged)
                      }

                  let start =
                      Population.ofAges
                          [ 60.0, "work"; 65.0, "work"; 65.5, "old"; 64.0, "abroad"; 64.0, "work"; 10.0, "young" ]
                  let run = start |> runOn engine rng 5.0 stages
                  let paid = "retired at 65, paid"

                  equal
                      [| paid, infinity, null
                         paid, 5.0, "maxAge"
                         "old", 4.5, "maxAge"
                         "abroad", 1.0, "retire"
                         paid, 2.0, "review"
                         "young", infinity, null |]
                      (livesOf run |> Array.map (fun life -> life.Traits, life.End, life.Cause))

                  equal 0 (run.Population |> runOn engine rng 5.5 stages |> Run.occurrences "retire")
                  equal 1 (run |> Run.at 1.0 |> runOn engine rng 5.5 stages |> Run.occurrences "retire"))

          onEach
              everyEngine
              "atAge acts on those who are joined between runs, and not again on the others"
              (fun engine rng ->
                  let greeting = model { atAge "greet" 1.0 (fun _ i -> Fate.becomes (i.Traits + 1)) }
                  let first, cohort =
                      (allOf 3 0 |> runOn engine rng 1.0 greeting).Population,
                      Population.initAt 1.0 5 (fun _ -> 1.0, 0)

                  for joined in [ Population.join first cohort; Population.join cohort first ] do
                      equal
                          (Array.replicate 8 1)
                          (joined |> runOn engine rng 2.0 greeting |> livesOf |> Array.map _.Traits))

          onEach oneClockEngines "whenever fires when a change between runs has made it true" (fun engine rng ->
              let alarm =
                  model {
                      whenever<unit> "alarm" (fun now -> now.Alive > 9.0) (fun _ _ -> ())
                      at "crowd" 0.5 (add 9 ())
                      at "clear" 0.7 (fun _ all -> all.Living() |> Array.iter all.Remove)
                  }
              let run = newborns 5 |> runOn engine rng 1.0 alarm
              let firings time =
                  Population.join (Run.at time run) (Population.initAt time 10 (fun _ -> 0.0, ()))
                  |> runOn engine rng (time + 0.01) alarm
                  |> Run.occurrences "alarm"
              equal [ 1; 0; 0; 1; 1 ] (List.map firings [ 0.2; 0.5; 0.6; 0.7; 1.0 ]))

          onEach everyEngine "whoever enters at exactly an action's age has reached it" (fun engine rng ->
              let joiners =
                  model {
                      maxAge 66.0
                      entry "join" {
                          poisson (Hazard.constant 100.0)
                          newcomers (fun _ _ -> [ 65.0, 0; 66.0, 0 ])
                      }
                      atAge "greet" 65.0 (fun _ _ -> Fate.becomes 1)
                  }

              let run = Population.empty |> runOn engine rng 3.0 joiners
              equal (run |> Run.occurrences "join") (run |> Run.occurrences "greet"))

          onEach
              oneClockEngines
              "a dated action fires once in [start, horizon], even with nobody alive"
              (fun engine rng ->
                  let dated =
                      model {
                          for time in [ 0.0; 2.0; 5.0; 6.0 ] do
                              at $"at {time}" time (add 1 time)
                      }
                  let traits (run: Run<float>) = livesOf run |> Array.map _.Traits
                  let first = Population.empty |> runOn engine rng 5.0 dated
                  equal [| 0.0; 2.0; 5.0 |] (traits first)
                  equal [| 0.0; 2.0; 5.0; 6.0 |] (first.Population |> runOn engine rng 9.0 dated |> traits)
                  equal [| 0.0; 2.0; 5.0 |] (first |> Run.at 2.0 |> runOn engine rng 5.0 dated |> traits)
                  equal
                      [| 0.0; 2.0; 5.0; 9.0 |]
                      (first.Population |> runOn engine rng 5.0 (model { at "new" 5.0 (add 1 9.0) }) |> traits))

          onEach oneClockEngines "one name may serve at several dates, each with luck of its own" (fun engine rng ->
              let yearly dates =
                  model {
                      for date in dates do
                          at "stock" date (fun rng all -> add 1 (rng.NextDouble()) rng all)
                  }
              let run = Population.empty |> runOn engine rng 9.0 (yearly [ 1.0; 2.0; 3.0 ])
              equal (3, 3) (Run.occurrences "stock" run, (livesOf run |> Array.distinctBy _.Traits).Length)
              refuses<ModelException, _> [ "twice" ] (fun () -> yearly [ 1.0; 1.0 ]))

          onEach oneClockEngines "the order at one instant is maxAge, atAge, at, whenever, stopWhen" (fun engine rng ->
              let has word = Tally.count ((=) word)
              let aged, dated, triggered = has "aged", has "dated", has "triggered"

              let instant =
                  model {
                      stopWhen (fun now -> now[dated] > 0.0)
                      whenever "trigger" (fun now -> now[dated] > 0.0) (add 1 "triggered")
                      at "date" 1.0 (fun rng population ->
                          add
                              population.Alive
                              (if population.Census[aged] = 1.0 then "dated" else "early")
                              rng
                              population)
                      atAge "age" 5.0 (fun _ _ -> Fate.becomes "aged")
                      maxAge 10.0
                      stopWhen (fun now -> now[triggered] > 5.0)
                  }

              let run = Population.ofAges [ 9.0, "old"; 4.0, "young" ] |> runOn engine rng 3.0 instant
              equal (true, 1.0) (run.Stopped, run.End)
              equal [ "aged"; "dated"; "triggered" ] [ for i in run |> Run.at 1.0 |> Population.living -> i.Traits ])

          onEach
              oneClockEngines
              "whenever fires on each turn to true and at the start, but not again on resuming"
              (fun engine rng ->
                  let arrivals =
                      entry<unit> "in" {
                          poisson (Hazard.constant 10.0)
                          newcomer (fun _ _ -> 0.0, ())
                      }
                  let cull =
                      model {
                          arrivals
                          whenever "cull" (fun now -> now.Alive >= 5.0) (fun _ all ->
                              all.Living() |> Array.iter all.Kill)
                      }
                  let run = Population.empty |> runOn engine rng 20.0 cull
                  equal (Run.occurrences "in" run / 5) (Run.occurrences "cull" run)
                  let alarm =
                      model {
                          arrivals
                          whenever "alarm" (fun now -> now.Alive >= 5.0) (fun _ _ -> ())
                      }
                  let first = newborns 6 |> runOn engine rng 1.0 alarm
                  equal
                      (1, 0)
                      (Run.occurrences "alarm" first,
                       first.Population |> runOn engine rng 2.0 alarm |> Run.occurrences "alarm"))

          onEach oneClockEngines "stopWhen ends the run at the event that makes it true" (fun engine rng ->
              let half =
                  model {
                      death<unit> "d" { rate (Hazard.constant 1.0) }
                      stopWhen (fun now -> now.Alive <= 50.0)
                  }
              let run = newborns 100 |> runOn engine rng 1e9 half
              equal (50, true) (run.Population.Alive, run.Stopped)
              equal (livesOf run |> Array.filter _.HasEnded |> Array.map _.End |> Array.max) run.End
              equal 0.0 (newborns 3 |> runOn engine rng 1.0 half).End)

          onEach everyEngine "someone whose entry lies ahead joins then, in this run or a later one" (fun engine rng ->
              let start = Population.ofLives [ Life(-5.0, (), Entry = 2.0); Life(7.0, ()) ]
              let swift = model { death "d" { rate (Hazard.constant 1e6) } }
              let run = start |> runOn engine rng 5.0 swift
              Expect.isTrue (2.0 < livesOf(run).[0].End && livesOf(run).[0].End < 2.001) "At risk from entry on"
              equal (0, 2) ((Run.at 1.0 run).Alive, (Run.at 1.0 run).Count)
              let later = run.Population |> runOn engine rng 9.0 swift
              Expect.isTrue (7.0 < livesOf(later).[1].End && livesOf(later).[1].End < 7.001) "Kept for the resumed run") ]
