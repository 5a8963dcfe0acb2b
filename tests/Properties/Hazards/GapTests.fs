/// A hazard is refused where it says nothing, by age or by date, and a right model needs no word about it.
module Tests.GapTests

open System
open Expecto
open PopSim
open PopSim.FSharp
open PopSim.FSharp.Structure

let private table (rows: (float * float) list) =
    Hazard.OfTable(rows |> List.map fst |> Array.ofList, rows |> List.map snd |> Array.ofList)

let private from65 = Hazard.table [ 65.0; 80.0 ] [ 1900.0 ] (array2D [ [ 0.02 ]; [ 0.1 ] ])
let private young = Hazard.step [ 0.0, 0.001; 65.0, 0.0 ]
let private unshifted = Hazard.gompertz 1.0 -0.015 |> Hazard.overTime
let private trend = unshifted |> Hazard.shift 2025.0
let private fertility = table [ 15.0, 0.05; 25.0, 0.1; 50.0, 0.0 ]
let private until81 level = Hazard.piecesByAge [ 18.0, table [ 18.0, level ]; 81.0, Hazard.Unknown "It ends at 81." ]
let private tooYoung = [ "'event'"; "starts at age"; "piecesByAge" ]

let private dying hazard = model { death<bool> "event" { rate hazard } }

/// A run in which one life has the given age, among many aged 70.
let private meeting engine rng age (model: Model<bool>) =
    Population.initAt 2020.0 20 (fun i -> (if i = 17 then age else 70.0), i % 2 = 0)
    |> runOn engine rng 2050.0 model

let private ages =
    [ onEach everyEngine "someone younger than a table is refused, however it is wrapped or used" (fun engine rng ->
          for hazard in
              [ 1.2 * from65
                from65 + Hazard.constant 1e-12
                from65 + Hazard.gompertz 1e-9 0.01
                from65 + table [ 65.0, 0.1 ]
                from65 + Hazard.step [ 0.0, 0.001; 50.0, 0.0 ]
                Hazard.shift 5.0 (table [ 60.0, 0.02 ])
                from65 * trend
                from65 * from65
                from65 * Hazard.ofFunction 1.0 (fun _ -> 1.0)
                Hazard.byCohort [ 1900.0, from65 ]
                Hazard.piecesByAge [ 65.0, from65; 110.0, Hazard.zero ]
                Hazard.piecesByAge [ 0.0, Hazard.zero; 60.0, from65 ]
                Hazard.piecesByPeriod [ 2000.0, Hazard.zero; 2030.0, from65 ] ] do
              for events in
                  [ dying hazard
                    model { departure "event" { rateBy (fun even -> if even then young else hazard) } }
                    model { birth "event" { rate (0.01 * hazard) } }
                    model {
                        swap "event" {
                            rate hazard
                            becomes (fun _ e -> not e.Traits)
                        }
                    } ] do
                  refuses<ModelException, _> tooYoung (fun () -> meeting engine rng 45.0 events)

              dying hazard |> meeting engine rng 64.995 |> ignore)

      onEach everyEngine "what is said of the younger ages holds there" (fun engine rng ->
          for hazard, risk in
              [ Hazard.piecesByAge [ 0.0, 10.0 * young; 65.0, from65 ], 0.4
                Hazard.splice 65.0 Hazard.zero from65 + Hazard.constant 0.01, 0.5
                from65 + 10.0 * young, 0.4
                from65 * Hazard.step [ 65.0, 2.0 ], 0.4
                Hazard.shift -20.0 from65, 1.8
                Hazard.piecesByPeriod [ 2000.0, 10.0 * young; 2045.0, from65 ], 0.3 ] do
              let count = size 3000
              let run = Population.initAt 2020.0 count (fun _ -> 45.0, true) |> runOn engine rng 2050.0 (dying hazard)
              shareIs 0.06 (exp -risk) run.Population.Alive count)

      onEach everyEngine "newborns are refused too, and those whose new traits call for the table" (fun engine rng ->
          let breeding =
              model {
                  yield! dying from65
                  yield birth "birth" { rate (Hazard.constant 0.5) }
              }

          refuses<ModelException, _> tooYoung (fun () -> meeting engine rng 70.0 breeding)

          let retiring age =
              model {
                  death "event" { rateBy (fun retired -> if retired then from65 else Hazard.zero) }
                  atAge "retirement" age (fun _ _ -> Fate.becomes true)
              }

          refuses<ModelException, _> tooYoung (fun () -> meeting engine rng 45.0 (retiring 60.0))
          meeting engine rng 45.0 (retiring 65.0) |> ignore)

      onEach everyEngine "a table's end refuses only a life that gets there" (fun engine rng ->
          let employees retirement =
              model {
                  death "event" { rateBy (fun works -> if works then until81 1e-9 else Hazard.zero) }
                  atAge "retirement" retirement (fun _ _ -> Fate.becomes false)
                  every "review" 0.0 7.0 (fun _ _ -> ())
              }

          let run horizon events = Population.ofAges [ 40.0, true; 30.0, true ] |> runOn engine rng horizon events
          equal 2 (run 100.0 (employees 81.0)).Population.Alive
          equal 2 (run 41.0 (employees 90.0)).Population.Alive
          equal 0 (run 100.0 (dying (until81 5.0))).Population.Alive
          equal 0 (run 100.0 (dying (until81 1e-9 + Hazard.exactly 81.0))).Population.Alive
          equal 0 (run 100.0 (dying (until81 1e-9 + table [ 81.0, 9.0 ]))).Population.Alive

          for events in [ employees 90.0; dying (until81 1e-9); dying (until81 1e-9 + Hazard.constant 1e-9) ] do
              close
                  1e-3
                  41.0
                  (failsWith<ModelException, _> [ "'event'"; "ends at 81" ] (fun () -> run 100.0 events)).Time)

      onEach oneClockEngines "scaled and scoped rates are refused in a gap, now or later" (fun engine rng ->
          let linked = Link.mutual "linked"
          let start =
              Population.ofAges [ 45.0, 0; 70.0, 1 ]
              |> Population.linkBy linked _.Traits (fun life -> Some(1 - life.Traits))

          for hazard, words in [ 1e-9 * from65 |> Hazard.forCohort 1900.0, tooYoung; until81 1e-9, [ "ends at 81" ] ] do
              for event in
                  [ death "event" {
                        rate hazard
                        scaledBy _.Alive
                    }
                    death "event" { rateFrom (fun _ -> hazard) }
                    death "event" {
                        rateFrom (fun _ -> hazard)
                        along linked
                    } ] do
                  refuses<ModelException, _> words (fun () -> start |> runOn engine rng 30.0 (model { event })))

      onEach
          everyEngine
          "a table of fertility from 15 serves a whole population, but not as mortality"
          (fun engine rng ->
              let count = size 2000
              let children = Population.init count (fun _ -> 5.0, true)
              let births = model { birth "event" { rate (table [ 15.0, 0.05 ]) } }
              let mothers =
                  livesOf (children |> runOn engine rng 20.0 births)
                  |> Seq.choose (fun life -> Option.ofNullable life.Parent)
              shareIs 0.07 (1.0 - exp -0.5) (mothers |> Seq.distinct |> Seq.length) count
              refuses<ModelException, _> tooYoung (fun () -> children |> runOn engine rng 20.0 (dying fertility)))

      test "values and integrals are refused in a gap, to its very edge" {
          let old = table [ 65.0, 0.02 ]

          for read in
              [ fun () -> Hazard.at 64.999 old
                fun () -> Hazard.at 45.0 (old + Hazard.constant 1e-9)
                fun () -> from65.At(45.0, 2020.0)
                fun () -> Hazard.integral 0.0 70.0 old
                fun () -> Hazard.integralAlong 1975.0 2020.0 2050.0 (from65 * trend)
                fun () -> Hazard.lifeExpectancy 45.0 old
                fun () -> Hazard.cohortLifeExpectancy 1975.0 45.0 (from65 * trend) ] do
              refuses<ArgumentException, _> [ "starts at age 65"; "piecesByAge" ] read

          refuses<ArgumentException, _> [ "ends at 81" ] (fun () -> Hazard.at 81.0 (until81 0.1))
          refuses<ArgumentException, _> [ "ends at 81" ] (fun () -> Hazard.integral 20.0 90.0 (until81 0.1))
          close 1e-12 6.3 (Hazard.integral 18.0 81.0 (until81 0.1))
          close 1e-12 0.1 (Hazard.integral 65.1 70.1 (Hazard.shift 0.1 old))
          close 1e-12 3.0 (Hazard.integral 0.0 100.0 fertility)
          close 1e-9 70.0 (Hazard.piecesByAge [ 0.0, Hazard.zero; 65.0, old ] |> Hazard.lifeExpectancy 45.0)
      } ]

let private level = Hazard.constant 0.02

let private from2025 =
    [ level * trend
      Hazard.piecesByPeriod [ 2025.0, level ]
      Hazard.since 2025.0 level
      Hazard.step [ 2025.0, 0.02 ] |> Hazard.overTime
      Hazard.linear [ 2025.0, 0.02; 2050.0, 0.01 ] |> Hazard.overTime
      Hazard.constant 0.001 + Hazard.gompertz 3e-5 0.095 * trend ]

let private fromZero =
    [ level * unshifted
      Hazard.piecesByPeriod [ 2025.0, Hazard.gompertz 3e-5 0.095 * unshifted ]
      Hazard.piecesByPeriod [ 0.0, level; 10.0, 2.0 * level ]
      Hazard.since 10.0 level
      Hazard.byCohort [ -100.0, level; -50.0, 2.0 * level ]
      Hazard.weibull 2.0 30.0 |> Hazard.overTime
      Hazard.table [ 0.0 ] [ 0.0; 10.0 ] (array2D [ [ 0.02; 0.01 ] ]) ]

let private dates =
    [ onEach everyEngine "a hazard is refused in a run that counts its dates the other way" (fun engine rng ->
          let run date span hazard =
              Population.initAt date 5 (fun _ -> 65.0, true) |> runOn engine rng (date + span) (dying hazard)

          for hazard in from2025 do
              refuses<ModelException, _> [ "'event'"; "calendar years"; "initAt 2025" ] (fun () -> run 0.0 30.0 hazard)
              run 2025.0 30.0 hazard |> ignore

          for hazard in from2025[..1] do
              refuses<ModelException, _> [ "initAt 2025" ] (fun () -> run 0.0 2055.0 hazard)

          for hazard in fromZero do
              refuses<ModelException, _> [ "'event'"; "time 0"; "shift 2025" ] (fun () -> run 2025.0 30.0 hazard)

          equal 5 (run 0.0 30.0 (Hazard.onAnyDate from2025[1])).Population.Alive
          equal 5 (run 2025.0 30.0 (Hazard.onAnyDate fromZero[0])).Population.Alive)

      onEach everyEngine "dates that belong together need nothing" (fun engine rng ->
          let season = Hazard.ofFunction 0.04 (fun t -> 0.02 + 0.02 * cos (2.0 * Math.PI * t)) |> Hazard.overTime
          let inDays = Hazard.gompertz 2e-4 (-0.015 / 365.0) |> Hazard.overTime

          for first, cut, last, hazard, risk in
              [ 0.0, 5.0, 30.0, Hazard.piecesByPeriod [ 10.0, level ], 0.4
                1950.0, 2000.0, 2150.0, 0.003 * trend, 0.2 * (exp 1.125 - exp -1.875)
                2025.0, 2030.0, 2045.0, 0.02 * exp 30.375 * unshifted, (1.0 - exp -0.3) / 0.75
                2025.0, 2030.0, 2045.0, season + Hazard.piecesByPeriod [ 0.0, level ], 0.8
                0.0, 10.0, 20.0, Hazard.shift 2025.0 season, 0.4
                0.0, 2400.0, 3025.0, Hazard.piecesByPeriod [ 2025.0, 0.02 * level ], 0.4
                0.0, 730.0, 2045.0, Hazard.since 2025.0 level, 0.4
                0.0, 2000.0, 2020.0, Hazard.piecesByPeriod [ 0.0, level; 20.0, Hazard.zero ], 0.4
                2000.0, 2100.0, 3000.0, inDays, 73.0 / 15.0 * (exp (-30.0 / 365.0) - exp (-45.0 / 365.0)) ] do
              let count = size 2000
              let half = Population.initAt first count (fun _ -> 0.0, true) |> runOn engine rng cut (dying hazard)
              shareIs 0.07 (exp -risk) (half.Population |> runOn engine rng last (dying hazard)).Population.Alive count)

      seeded "entries, counts, point processes and contingencies read dates by the same rule" (fun rng ->
          let arrivals = Species "arrivals"

          let readers: (float -> Hazard -> unit) list =
              [ fun date hazard ->
                    let entering =
                        model {
                            entry "event" {
                                poisson hazard
                                newcomer (fun _ _ -> 0.0, ())
                            }
                        }

                    Population.initAt date 0 (fun _ -> 0.0, ())
                    |> runOn Engine.Coupled rng (date + 9.0) entering
                    |> ignore
                fun date hazard ->
                    let arriving = counts { (Counts.reaction "event" 1.0 [] [ arrivals ]).Times hazard }
                    Counts.initAt date [ arrivals, 0.0 ] |> Counts.until (date + 9.0) arriving |> Counts.run |> ignore ]

          for read in readers do
              refuses<ModelException, _> [ "'event'"; "calendar years" ] (fun () ->
                  read 0.0 (Hazard.step [ 2025.0, 1.0 ]))
              refuses<ModelException, _> [ "'event'"; "time 0" ] (fun () -> read 2025.0 (Hazard.gompertz 9.0 -0.02))
              read 2025.0 (Hazard.step [ 2025.0, 1.0 ])
              read 2025.0 (Hazard.step [ 0.0, 1.0 ])

          refuses<ArgumentException, _> [ "time 0" ] (fun () -> PointProcess.poisson rng 2025.0 2030.0 unshifted)

          for hazard in from2025 do
              refuses<ArgumentException, _> [ "lifeAt 2025" ] (fun () -> (Contingency.life 65.0 hazard).Survival 10.0)

          refuses<ArgumentException, _> [ "time 0" ] (fun () ->
              (Contingency.lifeAt 2025.0 65.0 fromZero[0]).Survival 10.0)
          close 1e-12 (exp -0.2) ((Contingency.lifeAt 2025.0 65.0 from2025[1]).Survival 10.0))

      onEach everyEngine "a trend that was not put over time is refused" (fun engine rng ->
          let years = [ 2020.0, 1.0; 2030.0, 0.5 ]
          let level = Hazard.constant 0.02

          for curve, inTenYears in
              [ Hazard.step years, 10.0
                Hazard.linear years, 7.5
                Hazard.piecesByAge [ for year, factor in years -> year, Hazard.constant factor ], 10.0
                Hazard.gompertz 1.0 -0.1 |> Hazard.shift 2020.0, 10.0 * (1.0 - exp -1.0) ] do
              let lives hazard =
                  Population.initAt 2020.0 5 (fun _ -> 70.0, true) |> runOn engine rng 2021.0 (dying hazard)
              let survival hazard = (Contingency.lifeAt 2020.0 70.0 hazard).Survival 10.0
              refuses<ModelException, _> [ "reads age"; "overTime" ] (fun () -> lives (level * curve))
              refuses<ArgumentException, _> [ "reads age"; "overTime" ] (fun () -> survival (level * curve))
              lives (level * Hazard.overTime curve) |> ignore
              close 1e-9 (exp (-0.02 * inTenYears)) (survival (level * Hazard.overTime curve))

          equal 1.0 ((Contingency.lifeAt 2020.0 70.0 (Hazard.onAnyDate (Hazard.step years))).Survival 10.0)) ]

[<Tests>]
let tests = testList "Gaps" (ages @ dates)
