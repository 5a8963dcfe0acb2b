/// Lives that are past an exact date when they take it up.
module Tests.LateDates

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Stays

let private unsaid = [ "'retirement'"; "past"; "exactlyOrAtOnce"; "exactlyOrNever" ]
let private active, retired, away = 0, 1, 2

let private retirement (hazard: Hazard) =
    swap "retirement" {
        rateBy (fun state -> if state = active then hazard else Hazard.zero)
        becomes (fun _ _ -> retired)
    }

let private courseOf (population: Population<int>) =
    [ for spell in population.LifeCourse 0 -> spell.From, spell.Traits ]

[<Tests>]
let tests =
    testList
        "Late dates"
        [ onEach
              everyEngine
              "a founder, a newcomer or a changed life is refused until the model says what holds"
              (fun engine rng ->
                  let joining hazard =
                      model {
                          retirement hazard
                          at "hire" 2.0 (fun _ all -> all.Add(66.0, active) |> ignore)
                      }

                  let returning hazard =
                      model {
                          retirement hazard
                          atAge "return" 66.0 (fun _ _ -> Fate.becomes active)
                      }

                  for date, events, founders in
                      [ 0.0, (fun hazard -> model { retirement hazard }), [ 65.01, active ]
                        2.0, joining, []
                        2.0, returning, [ 64.0, away ] ] do
                      let start = Population.ofAges founders
                      let run exactly = start |> runOn engine rng 5.0 (events (exactly 65.0))
                      equal date (failsWith<ModelException, _> unsaid (fun () -> run Hazard.exactly)).Time
                      equal 0 (run Hazard.exactlyOrNever |> Run.occurrences "retirement")

                      for population in everyWay engine rng 2.0 5.0 (events (Hazard.exactlyOrAtOnce 65.0)) start do
                          equal [ date, retired ] (courseOf population |> List.filter (snd >> (=) retired)))

          onEach
              everyEngine
              "a life that has had the event needs nothing, in this run or a later one"
              (fun engine rng ->
                  let start = Population.ofAges [ 64.0, active ]

                  for exactly in [ Hazard.exactly; Hazard.exactlyOrAtOnce ] do
                      let rehired =
                          model {
                              retirement (exactly 65.0)
                              birth "gift" {
                                  rate (exactly 64.5)
                                  child (fun _ _ -> away)
                              }
                              at "rehire" 3.0 (fun _ all -> all.Update(0, fun _ -> active))
                          }

                      for cut in [ 1.0; 2.0; 4.0 ] do
                          for population in everyWay engine rng cut 5.0 rehired start do
                              equal
                                  (2, [ 0.0, active; 1.0, retired; 3.0, active ])
                                  (population.Count, courseOf population)

                      for prepare in [ Simulation.withoutHistory; Simulation.keep Keep.Living ] do
                          let onward (from: Population<int>) date =
                              (from |> simulation engine rng date rehired |> prepare |> Simulation.run).Population

                          equal
                              [ active; away ]
                              [ for life in List.fold onward start [ 1.5; 2.0; 4.0; 5.0 ] -> life.Traits ])

          seeded "the living keep what they were served when the ended are dropped" (fun rng ->
              let passing =
                  model {
                      entry "arrival" {
                          poisson (Hazard.constant 2000.0)
                          newcomer (fun _ _ -> 70.0, 0)
                      }
                      swap "gift" {
                          rate (Hazard.exactlyOrAtOnce 65.0)
                          becomes (fun _ e -> e.Traits + 1)
                      }
                      death "death" { rate (Hazard.constant 1.0) }
                      swap "review" {
                          rate (Hazard.constant 2.0)
                          becomes (fun _ e -> e.Traits)
                      }
                  }

              let run =
                  Population.empty
                  |> simulation Engine.Lifelines rng 10.0 passing
                  |> Simulation.keep Keep.Living
                  |> Simulation.run

              equal (Run.occurrences "arrival" run) (Run.occurrences "gift" run))

          onEach everyEngine "having had the event by chance counts too" (fun engine rng ->
              let early =
                  model {
                      retirement (Hazard.step [ 0.0, 1e3; 64.5, 0.0 ] + Hazard.exactly 65.0)
                      at "rehire" 3.0 (fun _ all -> all.Update(0, fun _ -> active))
                  }

              for population in everyWay engine rng 2.0 5.0 early (Population.ofAges [ 64.0, active ]) do
                  equal [ active; retired; active ] (courseOf population |> List.map snd))

          onEach everyEngine "a new model with an earlier date finds those who are past it" (fun engine rng ->
              for prepare in [ id; Simulation.withoutHistory; Simulation.keep Keep.Living ] do
                  let first =
                      Population.ofAges [ 61.0, active; 66.0, active ]
                      |> simulation engine rng 5.0 (model { retirement (Hazard.exactly 67.0) })
                      |> prepare
                      |> Simulation.run

                  let onward exactly = first.Population |> runOn engine rng 6.0 (model { retirement (exactly 65.0) })
                  refuses<ModelException, _> unsaid (fun () -> onward Hazard.exactly)
                  equal 1 (onward Hazard.exactlyOrAtOnce |> Run.occurrences "retirement"))

          onEach everyEngine "at once serves each date that is past, in turn" (fun engine rng ->
              let bands =
                  model {
                      swap "next band" {
                          rateBy (fun band -> Hazard.exactlyOrAtOnce (20.0 * float (band + 1)))
                          becomes (fun _ e -> e.Traits + 1)
                      }
                  }

              for population in everyWay engine rng 1.0 25.0 bands (Population.ofAges [ 60.0, 0 ]) do
                  equal [ 0.0, 0; 0.0, 1; 0.0, 2; 0.0, 3; 20.0, 4 ] (courseOf population))

          onEach everyEngine "nobody misses a date before their birth in the run, but a founder can" (fun engine rng ->
              let campaign date =
                  model {
                      retirement (Hazard.exactly date |> Hazard.overTime)
                      birth "birth" {
                          rate (Hazard.exactly 2.0)
                          child (fun _ _ -> active)
                      }
                  }

              let run date = allOf 1 active |> runOn engine rng 3.0 (campaign date)
              equal [ retired; active ] [ for life in (run 1.0).Population -> life.Traits ]
              refuses<ModelException, _> unsaid (fun () -> run -1.0))

          test "a contingency follows the same rule" {
              let survival exactly = (Contingency.life 66.0 (exactly 65.0)).Survival 1.0
              refuses<ArgumentException, _> unsaid[1..] (fun () -> survival Hazard.exactly)
              equal (0.0, 1.0) (survival Hazard.exactlyOrAtOnce, survival Hazard.exactlyOrNever)
          } ]
