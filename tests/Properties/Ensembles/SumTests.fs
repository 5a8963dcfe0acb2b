/// Tables, pyramids and valuations add up to those of the whole.
module Tests.SumTests

open System
open System.Globalization
open System.IO
open Expecto
open MathNet.Numerics.Distributions
open PopSim
open PopSim.FSharp
open PopSim.Plotly
open Tests.BatchExample

[<Tests>]
let tests =
    testList
        "Sums"
        [ seeded "the figures of a population's parts add up to its own" (fun rng ->
              let lives = (pyramid |> Pyramid.sample rng 300 |> runOn Engine.Lifelines rng 10.0 care).Population
              let parts =
                  lives |> Batches.ofPopulation |> Batches.until 10.0 (model { maxAge 200.0 }) |> Batches.size 3
              let labels, numbers = unpacked (figuresOf lives)
              let addedLabels, addedNumbers = unpacked (Batches.run figures parts).Total
              equal labels addedLabels
              Array.iter2 (close 1e-12) numbers addedNumbers)

          test "events are matched by name" {
              let table (causes: string list) =
                  Population.FromLives([ for cause in causes -> Life(0.0, (), End = 0.5, Cause = cause) ], 1.0)
                  |> Lexis.byPeriod [ 0.0; 1.0 ] [ 0.0; 1.0 ]
              let sum = table [ "a"; "b"; "b" ] + table [ "c"; "b"; "a"; "b" ]
              equal [ 2.0; 4.0; 1.0 ] [ for cause in [ "a"; "b"; "c" ] -> (sum.Occurrences cause)[0, 0] ]
          }

          test "what does not add up is refused" {
              let lives = (newborns 3 |> Simulation.until 2.0 (model { maxAge 9.0 }) |> Simulation.run).Population
              let table edges = Lexis.byPeriod edges [ 0.0; 1.0 ] lives
              let value date = lives |> Valuation.at date (Discount.flat 0.0) []
              let counts edges = Pyramid.ofPopulation edges id lives
              refuses<ArgumentException, _> [ "age edge 1"; "has 2" ] (fun () ->
                  table [ 0.0; 1.0 ] + table [ 0.0; 2.0 ])
              refuses<ArgumentException, _> [ "cohort" ] (fun () -> table ages + Lexis.byCohort ages [ 0.0; 1.0 ] lives)
              refuses<ArgumentException, _> [ "[0, 5)"; "[0, 30)" ] (fun () -> counts [ 0.0; 5.0 ] + counts ages)
              refuses<ArgumentException, _> [ "from 0 to 2"; "from 1 to 2" ] (fun () -> value 0.0 + value 1.0)
              refuses<NotSupportedException, _> [ "Health"; "runWith" ] (fun () ->
                  example () |> Batches.run (fun _ -> 1, Well))
              refuses<NotSupportedException, _> [ "Population" ] (fun () -> example () |> Batches.run _.Population)
              refuses<ArgumentException, _> [ "same length" ] (fun () ->
                  example () |> Batches.run (fun run -> Array.create run.Population.Alive 1))
          }

          test "counts above 32 bits are whole in cells, files and charts, and an error as ints" {
              refuses<OverflowException, _> [ "64-bit" ] (fun () -> example () |> Batches.run (fun _ -> 100_000_000))
              equal 4_100_000_000L (example () |> Batches.run (fun _ -> 100_000_000L)).Total

              let one =
                  Population.FromLives([ Life(0.0, (), End = 0.5) ], 1.0) |> Lexis.byPeriod [ 0.0; 1.0 ] [ 0.0; 1.0 ]
              let table = List.fold (fun (sum: LexisTable) _ -> sum + sum) one [ 1..33 ]
              let cell = Seq.exactlyOne (table.Cells())
              equal (1L <<< 33, 1L <<< 33, 0L) (cell.LongDeaths, cell.LongOccurrences, cell.LongDepartures)
              refuses<OverflowException, _> [ "LongDeaths" ] (fun () -> cell.Deaths)
              let margin = 2.0 * Normal.InvCDF(0.0, 1.0, 0.975) / sqrt (2.0 ** 33.0)
              close 1e-4 margin (cell.Upper - 2.0)
              close 1e-4 margin (2.0 - cell.Lower)
              [ Plot.rates (Hazard.constant 2.0) table; Plot.lexis table ] |> ignore

              withScratch (fun path ->
                  Csv.Write(path, table.Cells())
                  let lines = File.ReadAllLines path
                  equal
                      "age_from,age_to,time_from,time_to,deaths,departures,exposure,occurrences,rate,lower,upper"
                      lines[0]
                  Expect.stringStarts lines[1] "0,1,0,1,8589934592,0,4294967296,8589934592,2," "The counts")
          }

          test "groups of strings in tuples are in ordinal order in any culture" {
              let before = CultureInfo.CurrentCulture
              CultureInfo.CurrentCulture <- CultureInfo "en-US"

              try
                  let people = Population.ofAges [ 1.0, "a"; 1.0, "B" ]
                  let counts = people |> Pyramid.ofPopulation [ 0.0; 5.0 ] (fun name -> 1, name)
                  equal [ 1, "B"; 1, "a" ] [ for row in counts.Classes -> row.Group ]
              finally
                  CultureInfo.CurrentCulture <- before
          } ]
