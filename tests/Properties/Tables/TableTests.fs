module Tests.TableTests

open System
open System.IO
open Expecto
open MathNet.Numerics.LinearAlgebra
open PopSim
open PopSim.FSharp
open Tests.PopulationTests

type Sex = { Male: bool }

let private reference () =
    Population.readCsvWith<Sex> (ReadOptions.defaults |> ReadOptions.date 22.0) (dataFile "lexis/population.csv")
let private total (matrix: Matrix<float>) = matrix.RowSums().Sum()
let private near (expected: float) (actual: float) =
    Expect.isLessThan (abs (expected - actual)) 1e-9 $"{actual} should be {expected}"

[<Tests>]
let tests =
    testList
        "Tables"
        [ for width in [ 1.0; 5.0 ] do
              test $"deaths, departures and exposures match the reference in cells of {width}" {
                  let table = reference () |> Lexis.byPeriod [ 0.0 .. width .. 100.0 ] [ 0.0 .. width .. 20.0 ]
                  let expected = numbersIn (dataFile $"lexis/deaths-exposures-{width}x{width}.csv")
                  equal expected.Length (table.Cells()).Count

                  for row, cell in Seq.zip expected (table.Cells()) do
                      equal
                          row[..5]
                          [| cell.AgeFrom
                             cell.AgeTo
                             cell.TimeFrom
                             cell.TimeTo
                             float cell.Deaths
                             float cell.Departures |]
                      near row[6] cell.Exposure

                  equal (591.0, 365.0) (total (table.Deaths()), total (table.Departures()))
              }

          test "pyramids match the reference" {
              let rows = File.ReadAllLines(dataFile "lexis/pyramid.csv")[1..] |> Array.map _.Split(',')
              let dates = rows |> Array.map (fun row -> float row[0]) |> Array.distinct
              let pyramids = reference () |> Pyramid.over dates ([ 0.0 .. 100.0 ] @ [ infinity ]) _.Male

              equal
                  (rows
                   |> Array.map (fun row -> float row[0], float row[1], row[3] = "TRUE", float row[4])
                   |> Array.sort)
                  [| for date, pyramid in Seq.zip dates pyramids do
                         for row in pyramid.Classes -> date, row.AgeFrom, row.Group, row.Count |]
          }

          test "lives that share their traits are labelled seldom, and counted rightly however many kinds there are" {
              let labelsFor kinds =
                  let shared = Array.init kinds (fun kind -> [ kind ])
                  let calls = ref 0

                  let label (traits: int list) =
                      Threading.Interlocked.Increment &calls.contents |> ignore
                      traits.Head

                  let pyramid =
                      Population.init 12_000 (fun i -> 1.0, shared[i / 2 % kinds])
                      |> Pyramid.ofPopulation [ 0.0; 2.0 ] label
                  equal
                      [ for kind in 0 .. kinds - 1 -> kind, float (12_000 / kinds) ]
                      [ for row in pyramid.Classes -> row.Group, row.Count ]
                  calls.Value

              Expect.isLessThan (labelsFor 3) 120 "A label is reused"
              Expect.isGreaterThanOrEqual (labelsFor 100) 100 "Each kind is labelled"
          }

          seeded "grouped tables on an uneven grid agree with direct intersection of life courses" (fun rng ->
              let everyone = (founders 400 |> runOn Engine.Lifelines rng 8.0 busy).Population
              let ages, times = [| 0.3; 1.0; 1.5; 4.0; infinity |], [| -1.0; 0.25; 2.0; 2.1; 7.0; 12.0 |]
              let spells =
                  [ for life in everyone do
                        for spell in everyone.LifeCourse life.Id -> life, spell ]

              for byCohort in [ false; true ] do
                  let tables =
                      everyone
                      |> (if byCohort then Lexis.byCohortAndGroup else Lexis.byPeriodAndGroup) ages times (fun n ->
                          n % 2)
                  equal [ 0; 1 ] (List.ofSeq tables.Groups)

                  for group in 0..1 do
                      for row in 0 .. ages.Length - 2 do
                          for column in 0 .. times.Length - 2 do
                              let inside (life: Life<int>) =
                                  let from, until = life.Birth + ages[row], life.Birth + ages[row + 1]
                                  if not byCohort then max from times[column], min until times[column + 1]
                                  elif times[column] <= life.Birth && life.Birth < times[column + 1] then from, until
                                  else 0.0, 0.0

                              let own =
                                  [ for life, spell in spells do
                                        if spell.Traits % 2 = group then
                                            spell, inside life ]
                              let count name =
                                  float
                                      (own
                                       |> List.filter (fun (spell, (from, until)) ->
                                           spell.EndedBy = name && from <= spell.To && spell.To < until))
                                          .Length
                              near
                                  (own
                                   |> List.sumBy (fun (spell, (from, until)) ->
                                       max 0.0 (min (min spell.To 8.0) until - max spell.From from)))
                                  (tables[group].Exposure().[row, column])
                              equal (count "death" + count "maxAge") (tables[group].Deaths().[row, column])
                              equal (count "maxAge") (tables[group].Occurrences("maxAge").[row, column])
                              equal (count "leave") (tables[group].Departures().[row, column])
                              equal (count "step") (tables.Transitions(group, 1 - group).[row, column])

                  near
                      (total (
                          (everyone |> (if byCohort then Lexis.byCohort else Lexis.byPeriod) ages times).Exposure()
                      ))
                      (total (tables.Total.Exposure())))

          test "a death at the top age or the last date is in no cell; one on the day of entry counts, with no exposure" {
              let lives = [ Life(-9.0, (), End = 1.0); Life(0.0, (), End = 5.0); Life(0.0, (), Entry = 2.0, End = 2.0) ]
              let table = Population.ofLivesAt 9.0 lives |> Lexis.byPeriod [ 0.0; 10.0 ] [ 0.0; 5.0 ]
              equal (1.0, 6.0) (total (table.Deaths()), total (table.Exposure()))
          }

          test "someone is in the class from 65 at birth + 65" {
              let population = Population.ofLivesAt (1983.2 + 65.0) [ Life(1983.2, ()) ]
              equal
                  [ 0.0; 1.0 ]
                  [ for row in (population |> Pyramid.ofPopulation [ 64.0; 65.0; 66.0 ] id).Classes -> row.Count ]
              equal
                  [ 0; 1 ]
                  [ for from in [ 64.0; 65.0 ] -> population |> Population.livingAged from (from + 1.0) |> Seq.length ]
          }

          test "an empty or extinct population gives zeros" {
              for population in [ Population.emptyAt 5.0; Population.ofLivesAt 5.0 [ Life(-3.0, true, End = -1.0) ] ] do
                  let table = population |> Lexis.byPeriod [ 0.0; 50.0 ] [ 0.0; 5.0 ]
                  equal
                      (0.0, 0.0, 0.0)
                      (total (table.Deaths()),
                       total (table.Exposure()),
                       (population |> Pyramid.ofPopulation [ 0.0; 50.0 ] id).Total)
                  Expect.isNaN (table.Rates().[0, 0]) "No rate without exposure"
          }

          test "intervals are Garwood's exact ones" {
              let lives = [ for _ in 0..9 -> Life(0.0, (), End = 10.0) ]
              let cells = (Population.ofLivesAt 20.0 lives |> Lexis.byPeriod [ 0.0; 5.0; 20.0 ] [ 0.0; 20.0 ]).Cells()
              equal (0.0, 0.2) (cells[0].Lower, cells[1].Rate)
              List.iter2
                  (close 1e-4)
                  [ 3.6889; 4.7954; 18.3904 ]
                  [ 50.0 * cells[0].Upper; 50.0 * cells[1].Lower; 50.0 * cells[1].Upper ]
          }

          seeded "a sample from wide classes that start at 65 has the pyramid's own ages" (fun rng ->
              let pyramid =
                  reading
                      "age,male,count\n65-69,TRUE,1.5\n70-79,TRUE,0\n70-79,FALSE,0.5\n80+,FALSE,2\n"
                      Pyramid.read<Sex>
              refuses<InvalidOperationException, _> [ "80"; "closeAt" ] (fun () -> pyramid |> Pyramid.sample rng 1)
              let drawn =
                  pyramid
                  |> Pyramid.closeAt 100.0
                  |> Pyramid.sampleAt 2014.0 rng (size 100_000)
                  |> Population.living
                  |> Array.ofSeq
              drawn |> Array.map _.Age |> meanIs 0.2 ((1.5 * 67.5 + 0.5 * 75.0 + 2.0 * 90.0) / 4.0)
              Expect.all
                  drawn
                  (fun i -> i.Traits.Male = (i.Age < 70.0) && i.Time = 2014.0)
                  "Traits go with their class")

          test "a table or a sample that cannot fit is refused, with the limit" {
              let fine = [| 0.0..0.001..100.0 |]
              let pyramid = Pyramid [ PyramidClass(0.0, 100.0, (), 8e9) ]
              let isRefused call = refuses<ArgumentException, _> [ "limit of" ] call
              isRefused (fun () -> newborns 1 |> Lexis.byPeriod fine fine)
              isRefused (fun () -> newborns 1 |> Lexis.byCohortAndGroup fine fine id)
              isRefused (fun () -> Population.ofLivesAt 100.0 [ Life(0.0, ()) ] |> Pyramid.over fine fine id)
              isRefused (fun () -> newborns 1 |> Pyramid.ofPopulation (Seq.initInfinite float) id)
              isRefused (fun () -> pyramid |> Pyramid.expand (Rng 1) 1.0)
              isRefused (fun () -> pyramid |> Pyramid.sample (Rng 1) Int32.MaxValue)
              equal 8000 (pyramid |> Pyramid.expand (Rng 1) 1e-6).Count
          }

          test "bad edges and names are refused" {
              refuses<ArgumentException, _> [ "age edges"; "5 follows 10" ] (fun () ->
                  founders 1 |> Lexis.byPeriod [ 0.0; 10.0; 5.0 ] [ 0.0; 1.0 ])
              let everyone = (founders 9 |> runOn Engine.Lifelines (Rng 1) 1.0 busy).Population
              refuses<ArgumentException, _> [ "'birth'"; "parentBecomes" ] (fun () ->
                  (everyone |> Lexis.byPeriod [ 0.0; 9.0 ] [ 0.0; 1.0 ]).Occurrences "birth")
          } ]
