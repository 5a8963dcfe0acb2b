/// Expected pyramids, Lexis tables and life tables, against closed forms and the tables of simulated lives.
module Tests.ExpectedTables

open System
open System.IO
open Expecto
open MathNet.Numerics.LinearAlgebra
open PopSim
open PopSim.FSharp
open Tests.Problems

let private states = [ Healthy; Sick; Sicker ]
let private cellsOf (matrix: Matrix<float>) = List.ofArray (matrix.ToColumnMajorArray())
let private countsOf (pyramid: Pyramid<'G>) = [ for row in pyramid.Classes -> row.Count ]
let private allNear gap (expected: seq<float>) (actual: seq<float>) =
    List.iter2 (near gap) (List.ofSeq expected) (List.ofSeq actual)

let private figuresOf (tables: LexisTables<Health>) =
    [ for state in states do
          let own = tables[state]
          yield! [ own.Exposure(); own.Deaths(); own.Departures(); own.Births(); own.Entries() ]
          yield! [ own.Occurrences "onset"; tables.Transitions(state, Sick) ] ]
    |> List.collect cellsOf

let private ages, periods, births, stays =
    [ 0.0; 2.0; 5.0; 8.0 ], [ 1.0; 3.0; 6.0 ], [ -5.0; -1.0; 2.0; infinity ], [ 0.0; 1.0; 3.0 ]

let private ofLives (lives: Population<Health>) =
    figuresOf (Lexis.byPeriodAndGroup ages periods id lives)
    @ figuresOf (Lexis.byCohortAndGroup ages births id lives)
    @ figuresOf (Lexis.byDurationAndGroup ages stays id lives)
    @ List.collect countsOf (Pyramid.over [ 0.0; 3.0; 6.0 ] ages id lives)

let private ofSolution (expected: Expected<Health>) =
    figuresOf (Expected.lexisByPeriodAndGroup ages periods id expected)
    @ figuresOf (Expected.lexisByCohortAndGroup ages births id expected)
    @ figuresOf (Expected.lexisByDurationAndGroup ages stays id expected)
    @ List.collect countsOf (Expected.pyramidsOver [ 0.0; 3.0; 6.0 ] ages id expected)

let private dying (hazard: Hazard) : Model<Health> = model { death "death" { rate hazard } }

let private illness =
    model {
        move "onset" Healthy (Hazard.constant 0.2) Sick
        death "death" { rate (Hazard.constant 0.1) }
    }

[<Tests>]
let tests =
    testList
        "Expected tables"
        [ test "lives without chance have the tables of their run, with events on every kind of edge" {
              let certain =
                  model {
                      maxAge 8.0
                      move "onset" Healthy (Hazard.exactlyOrNever 2.0) Sick
                      move "progression" Sick (Hazard.overDuration (Hazard.exactly 1.0)) Sicker
                      birth "birth" {
                          rate (Hazard.exactlyOrNever 4.0)
                          child (fun _ _ -> Healthy)
                      }
                  }
              let simulation = Population.init 29 (fun i -> 0.25 * float i, Healthy) |> Simulation.until 6.0 certain
              allNear 1e-7 (ofLives (Simulation.run simulation).Population) (ofSolution (Expected.solve simulation))
          }

          // Each of the 400 or so figures is a mean of 40 runs, so all pass six standard errors with a chance over 0.999.
          // A bias of about one run's standard deviation is seen, which is 5% in a cell of 400.
          seeded "an open population has the mean tables of its runs" (fun rng ->
              let changing =
                  model {
                      move "onset" Healthy (Hazard.gompertz 0.2 0.1) Sick
                      move "recovery" Sick (Hazard.constant 0.3) Healthy
                      death "death" { rateBy (fun state -> Hazard.constant (if state = Sick then 0.2 else 0.1)) }
                      departure "lapse" { rate (Hazard.constant 0.1) }
                      birth "birth" {
                          rate (Hazard.step [ 0.0, 0.0; 2.0, 0.2 ])
                          child (fun _ _ -> Healthy)
                      }
                      entry "entry" {
                          poisson (Hazard.constant 300.0)
                          newcomer (fun _ _ -> 1.0, Sick)
                      }
                  }
              let simulation =
                  Population.init 2000 (fun i -> float (i % 4) * 1.5, Healthy) |> Simulation.until 6.0 changing
              let runs =
                  List.init 40 (fun _ ->
                      ofLives (simulation |> Simulation.seed (rng.Next()) |> Simulation.run).Population)
              for expected, sample in
                  List.zip (ofSolution (Expected.solveWithin 1e-3 simulation)) (List.transpose runs) do
                  let spread = MathNet.Numerics.Statistics.Statistics.StandardDeviation sample
                  near (1e-9 + 6.0 * max spread (sqrt (min expected 1.0)) / sqrt 40.0) expected (List.average sample))

          test "prevalence, incidence and durations have their closed forms" {
              let expected = lone 50.0 Healthy 10.0 illness |> Expected.solve
              let lived (rate: float) from until = (exp (-rate * from) - exp (-rate * until)) / rate
              let shares =
                  [ for from, until in [ 0.0, 4.0; 4.0, 10.0 ] -> 1.0 - lived 0.3 from until / lived 0.1 from until ]
              allNear 1e-7 shares (expected |> Expected.prevalence [ 50.0; 54.0; infinity ] ((=) Sick))
              allNear 1e-7 [ 0.2; 0.2 ] (expected |> Expected.incidence [ 50.0; 54.0; 70.0 ] "onset" ((=) Healthy))
              Expect.isTrue
                  (Double.IsNaN (expected |> Expected.prevalence [ 0.0; 50.0 ] ((=) Sick)).[0])
                  "Nobody is so young"
              let sick = (expected |> Expected.lexisByDurationAndGroup [ 0.0; infinity ] [ 2.0; infinity ] id)[Sick]
              near 1e-5 (exp -0.2 * (lived 0.1 0.0 8.0 - lived 0.3 0.0 8.0)) (sick.Exposure()[0, 0])
              allNear
                  1e-7
                  [ 0.2 * lived 0.3 0.0 10.0; 1.0 - exp -1.0 ]
                  (Expected.events expected |> List.map _.Occurrences)
          }

          test "newcomers of uniform ages fill their classes" {
              let sales: Model<Health> =
                  model {
                      entry "sale" {
                          poisson (Hazard.constant 10.0)
                          newcomer (fun rng _ -> rng.Uniform(0.0, 5.0), Healthy)
                      }
                  }
              let expected = allOf 0 Healthy |> Simulation.until 3.3 sales |> Expected.solve
              let under (age: float) (date: float) = 2.0 * (age * date - date * date / 2.0)
              let pyramids = expected |> Expected.pyramidsOver [ 1.1; 3.3 ] [ 0.0; 4.0 ] id
              allNear 1e-5 [ under 4.0 1.1; under 4.0 3.3 ] (List.collect countsOf pyramids)
              let lived (date: float) = 4.0 * date ** 2.0 - date ** 3.0 / 3.0
              let table = expected |> Expected.lexisByPeriod [ 0.0; 4.0 ] [ 0.0; 1.1; 3.3 ]
              allNear 1e-5 [ lived 1.1; lived 3.3 - lived 1.1 ] (cellsOf (table.Exposure()))
              let cohorts = expected |> Expected.lexisByCohort [ 0.0; infinity ] [ 0.7; infinity ]
              near 1e-5 (2.6 * 2.6) (cohorts.Entries()[0, 0])
          }

          test "a group that few reach is found" {
              let counting =
                  model {
                      swap "step" {
                          rate (Hazard.constant 1.0)
                          becomes (fun _ e -> e.Traits + 1)
                      }
                  }
              let pyramid = lone 0.0 0 2.0 counting |> Expected.solve |> Expected.pyramid 2.0 [ 0.0; infinity ] id
              Expect.isGreaterThan pyramid.Classes.Count 15 "Rare groups are there"
              for row in pyramid.Classes do
                  near 1e-7 (MathNet.Numerics.Distributions.Poisson.PMF(2.0, row.Group)) row.Count
          }

          test "founders who are due to join are entries, and are paid as such" {
              let start = reading "birth,entry\n-30,0\n-30,2\n-30,9\n" Population.readCsv<unit>
              let simulation = start |> Simulation.until 5.0 (model { death "death" { rate (Hazard.constant 0.1) } })
              let expected = Expected.solve simulation
              let table = expected |> Expected.lexisByPeriod [ 0.0; infinity ] [ 0.0; 1.0; infinity ]
              allNear 1e-12 [ 0.0; 1.0 ] (cellsOf (table.Entries()))
              near
                  1e-9
                  (exp -0.1)
                  (expected |> Expected.value (force 0.05) [ Payment.onEntry (fun _ -> 1.0) |> Payment.until 5.0 ])
          }

          test "a cohort has the life table of its hazard" {
              let mortality, starts = Hazard.gompertz 3e-5 0.095, [ 20.0..10.0..100.0 ]
              let columns (row: LifeTableRow) =
                  [ row.Rate; row.Probability; row.Survivors; row.Deaths; row.PersonYears; row.LifeExpectancy ]
              let table = lone 0.0 Healthy 125.0 (dying mortality) |> Expected.solve |> Expected.lifeTable starts
              allNear 1e-6 (List.collect columns (LifeTable.ofHazard starts mortality)) (List.collect columns table)
          }

          test "what a table cannot give is refused" {
              let expected = lone 50.0 Healthy 10.0 illness |> Expected.solve
              let table = expected |> Expected.lexisByPeriod ages periods
              let observed = allOf 1 Healthy |> Lexis.byPeriod ages periods
              let saved = LexisTable.Restore((observed + table).Save())
              refuses<InvalidOperationException, _> [ "no intervals"; "Rows" ] (fun () -> saved.Cells())
              refuses<InvalidOperationException, _> [ "no books" ] table.Books
              refuses<InvalidOperationException, _> [ "later horizon" ] (fun () -> Expected.lifeTable [ 50.0 ] expected)
              refuses<InvalidOperationException, _> [ "ofLexis" ] (fun () -> Expected.lifeTable [ 40.0 ] expected)
              refuses<ArgumentException, _> [ "outside" ] (fun () -> Expected.pyramid 11.0 ages id expected)
          }

          test "reserves and tables are saved as tidy rows" {
              let expected = lone 40.0 Healthy 20.0 disability |> Expected.solve
              let linesOf (rows: seq<'Row>) =
                  withScratch (fun path ->
                      Csv.write path rows
                      File.ReadAllLines path)
              let reserves = linesOf (expected |> Expected.reserves (force 0.04) income)
              equal "id,age,traits,weight,reserve" reserves[0]
              Expect.stringStarts reserves[1] "0,40,Healthy,1,3634.03" "The row"
              let rows =
                  linesOf ((expected |> Expected.lexisByPeriodAndGroup [ 40.0; 60.0 ] [ 0.0; 20.0 ] id).Rows "onset")
              equal "group,age_from,age_to,time_from,time_to,deaths,departures,exposure,occurrences,rate" rows[0]
              equal 3 rows.Length
          } ]
