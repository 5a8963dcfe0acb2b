/// Expanded pyramids, weights, the books of Lexis tables, and alignment.
module Tests.Projections

open System
open Expecto
open PopSim
open PopSim.FSharp

let private society =
    model {
        maxAge 4.0
        death<int> "death" { rate (Hazard.constant 0.2) }
        departure<int> "leaving" { rate (Hazard.constant 0.1) }
        birth<int> "birth" { rate (Hazard.constant 0.3) }
        swap "move" {
            rate (Hazard.constant 0.5)
            becomes (fun rng _ -> rng.Next 3)
        }
        entry "arrival" {
            poisson (Hazard.constant 20.0)
            newcomer (fun rng _ -> float (rng.Next 3), 0)
        }
        atAge "school" 1.0 (fun _ _ -> Fate.Becomes 1)
    }

// Whole ages put birthdays on the edges of periods.
let private founders count = Population.init count (fun i -> float (i % 7) / 2.0, i % 3)
let private unequal (population: Population<int>) =
    population
    |> Population.withWeight 0.5
    |> Population.withWeights (fun life -> float (1 + life.Id % 4))

let private weights =
    [ property
          "an expanded pyramid is right to within one record in every class"
          50
          (between -3.0 0.5)
          (fun rng power ->
              let fraction = 10.0 ** power
              let pyramid =
                  Pyramid
                      [ for age in 0.0..5.0..45.0 do
                            for male in [ false; true ] -> PyramidClass(age, age + 5.0, male, rng.Uniform(0.0, 500.0)) ]
              let expanded = pyramid |> Pyramid.expandAt 2020.0 rng fraction
              let counts = (Pyramid.ofPopulation [ 0.0..5.0..50.0 ] id expanded).Classes

              for wanted in pyramid.Classes do
                  let found =
                      counts
                      |> Seq.filter (fun row -> (row.AgeFrom, row.Group) = (wanted.AgeFrom, wanted.Group))
                      |> Seq.sumBy _.Count
                  Expect.isLessThan (abs (found - wanted.Count) * fraction) 1.0 "Records astray"

              Expect.isLessThan (abs (float expanded.Count - fraction * pyramid.Total)) 1.0 "Records astray in all")

      seeded "a class too small for one record gets it by chance" (fun rng ->
          let pyramid = Pyramid [ PyramidClass(0.0, 1.0, false, 170.0); PyramidClass(0.0, 1.0, true, 30.0) ]
          Seq.init (size 10_000) (fun _ -> pyramid |> Pyramid.expand rng 0.01 |> Population.countAlive id |> float)
          |> meanIs 2.6 30.0)

      onEach everyEngine "weights pass to children, and survive forks, cuts, joins and files" (fun engine rng ->
          let running = founders 40 |> unequal |> simulation engine rng 4.0 society |> Simulation.start
          running.AdvanceTo 1.5
          let people = (running.Fork 2).Finish().Population

          let rec truth (life: Life<int>) =
              if life.Id < 40 then float (1 + life.Id % 4)
              elif life.Parent.HasValue then truth (people.Life life.Parent.Value)
              else 0.5

          let saved =
              withScratch (fun path ->
                  people.WriteCsv path
                  Population.readCsv<int> path)

          for version in [ people; saved; people.At 2.0; people |> Population.filter (fun life -> life.Id >= 40) ] do
              equal
                  [ for life in version -> truth (people.Life life.Id) ]
                  [ for life in version -> version.WeightOf life.Id ]

          let living = people |> Population.living |> Seq.sumBy (fun i -> truth (people.Life i.Id))
          equal living (Pyramid.ofPopulation [ 0.0; infinity ] id people).Total
          equal [| int (round living) |] (Population.aliveOver [ 4.0 ] people)
          let joined = Population.join people (Population.ofAgesAt 4.0 [ 1.0, 0 ] |> Population.withWeight 7.0)
          equal (living + 7.0) (Population.talliesOver [ 4.0 ] [ Tally.count (fun _ -> true) ] joined).[0].[0]
          let lived =
              people |> Population.lives |> Seq.sumBy (fun life -> truth life * (min life.End 4.0 - life.Entry))
          close 1e-12 lived ((Lexis.byPeriod [ 0.0; infinity ] [ 0.0; 4.0 ] people).Exposure()[0, 0]))

      seeded "a weight that is missing or wrong is an error" (fun rng ->
          let own = founders 5 |> Population.withWeights (fun _ -> 2.0)
          let run = runOn Engine.Lifelines rng 1.0 society own
          refuses<InvalidOperationException, _> [ "no weight"; "withWeight" ] (fun () ->
              Population.aliveOver [ 1.0 ] run.Population)
          refuses<ArgumentException, _> [ "life 0" ] (fun () -> Population.withWeights (fun _ -> 0.0) own)
          refuses<ArgumentException, _> [ "keep" ] (fun () ->
              own |> Simulation.until 1.0 society |> Simulation.keep Keep.Living |> Simulation.run))

      seeded "the interval of a weighted rate is that of its records" (fun rng ->
          let people = (runOn Engine.Lifelines rng 2.0 society (founders 50)).Population
          let cell population = (Lexis.byPeriod [ 0.0; 9.0 ] [ 0.0; 2.0 ] population).Cells()[0]
          let plain, weighted = cell people, cell (Population.withWeight 100.0 people)
          equal (100 * plain.Deaths) weighted.Deaths
          close 1e-9 plain.Lower weighted.Lower
          close 1e-9 plain.Upper weighted.Upper) ]

let private books =
    [ onEach everyEngine "every cell's books balance, and agree with a direct count" (fun engine rng ->
          let people = (founders 200 |> unequal |> runOn engine rng 5.0 society).Population
          let sum test =
              people |> Population.lives |> Seq.filter test |> Seq.sumBy (fun life -> people.WeightOf life.Id)

          for ages, times in
              [ [ 0.0 .. 5.0 ], [ 0.0 .. 5.0 ]
                [ 1.0; 1.5; 3.0 ], [ 1.0; 2.5; 7.0 ]
                [ 0.5; infinity ], [ -1.0; 0.5; 5.0; 6.0 ] ] do
              let byPeriod = Lexis.byPeriodAndGroup ages times id people
              let byCohort = Lexis.byCohortAndGroup ages [ -3.0 .. 4.0 ] id people

              for b in Seq.append (byPeriod.Books()) (byCohort.Books()) |> Seq.map _.Row do
                  equal
                      (b.Opening + b.Births + b.Entries + b.AgedIn + b.MovesIn)
                      (b.Deaths + b.Departures + b.AgedOut + b.MovesOut + b.Closing)

              for b in byPeriod.Total.Books() do
                  let aged time (life: Life<int>) = life.Birth + b.AgeFrom <= time && time < life.Birth + b.AgeTo
                  let joins (life: Life<int>) =
                      life.Id >= 200 && b.TimeFrom <= life.Entry && life.Entry < b.TimeTo && aged life.Entry life
                  equal (sum (fun life -> joins life && life.Parent.HasValue)) b.Births
                  equal (sum (fun life -> joins life && not life.Parent.HasValue)) b.Entries
                  let closes = min b.TimeTo 5.0
                  equal (sum (fun life -> life.Entry < closes && life.End >= closes && aged closes life)) b.Closing)

      seeded "the first to enter an empty population is an entry, also after a filter" (fun rng ->
          let run = runOn Engine.Lifelines rng 1.0 society Population.empty
          let books =
              (run.Population
               |> Population.filter (fun life -> life.Id > 0)
               |> Lexis.byPeriod [ 0.0; infinity ] [ 0.0; 1.0 ])
                  .Books()
          equal (0.0, float (Run.occurrences "arrival" run - 1)) (books[0].Opening, books[0].Entries))

      onEach everyEngine "those whom an action adds at the very start are entries" (fun engine rng ->
          let intake =
              model {
                  every "intake" 0.0 1.0 (fun _ all ->
                      for _ in 1..3 do
                          all.Add(20.0, ()) |> ignore)
              }
          let table =
              (runOn engine rng 2.5 intake (newborns 10)).Population
              |> Lexis.byPeriod [ 0.0; 99.0 ] [ 0.0; 1.0; 2.0 ]
          equal [ 10.0, 3.0; 13.0, 3.0 ] [ for books in table.Books() -> books.Opening, books.Entries ])

      onEach everyEngine "without a history, an action is counted only if it changed no traits" (fun engine rng ->
          let exam passes =
              model { atAge "exam" 1.0 (fun _ i -> if passes i.Id then Fate.becomes 1 else Fate.departs) }
          let ready passes = simulation engine rng 2.0 (exam passes) (allOf 10 0)
          let exams people () = (Lexis.byPeriod [ 0.0; 9.0 ] [ 0.0; 2.0 ] people).Occurrences("exam").[0, 0]
          let some = ready (fun id -> id > 2)
          let brief = some.WithoutHistory().Run().Population
          let reopened =
              withScratch (fun path ->
                  Population.writeCsv path brief
                  Population.readCsv<int> path)
          equal 10.0 (exams (some.Run().Population) ())
          equal 10.0 (exams ((ready (fun _ -> false)).WithoutHistory().Run().Population) ())

          for people in [ brief; reopened; some.Run().Population.WithoutHistory() ] do
              refuses<InvalidOperationException, _> [ "'exam'"; "history" ] (exams people))

      seeded "books add up, and go to Parquet as they do to CSV" (fun rng ->
          let people = (runOn Engine.Lifelines rng 3.0 society (founders 50)).Population
          let table test =
              (people |> Population.filter test |> Lexis.byPeriodAndGroup [ 0.0 .. 4.0 ] [ 0.0 .. 3.0 ] id)[1]
          let rows = (table (fun life -> life.Id % 2 = 0) + table (fun life -> life.Id % 2 = 1)).Books()
          let options =
              ReadOptions.defaults
              |> ReadOptions.column "age" "age_from"
              |> ReadOptions.column "year" "time_from"
              |> ReadOptions.axis TableAxis.Period

          for write in [ Csv.write; ParquetFile.write ] do
              let read =
                  withScratch (fun path ->
                      write path rows
                      RateTable.readWith options path)
              equal
                  [| for b in (table (fun _ -> true)).Books() -> b.MovesIn |]
                  ((RateTable.matrix "moves_in" read).ToColumnMajorArray())) ]

let private alignment =
    let years = [ 0.0 .. 3.0 ]
    let align targets rng model start =
        start |> simulation Engine.Automatic rng 3.5 model |> Simulation.runAligned targets
    let mortality = model { death "death" { rateBy (fun (risk: float) -> Hazard.constant (0.05 * risk)) } }

    [ for name, extra in [ "whole lives", []; "legs", [ every<int> "pause" 0.3 0.7 (fun _ _ -> ()) ] ] do
          seeded $"totals are met by period and group, on any number of threads: {name}" (fun rng ->
              let births = [ 0, [ 5e4; 6e4; 0.0 ]; 1, [ 2e4; 9e4; 3e4 ] ]
              let targets =
                  [ Alignment.byGroup "birth" years (fun (i: Individual<int>) -> i.Traits) births
                    Alignment.totals "death" years [ 7e4; 9e4; 8e4 ]
                    Alignment.totals "arrival" years [ 100.0; 900.0; 55.0 ] ]
              let ready =
                  founders 40_000
                  |> Population.withWeight 10.0
                  |> simulation Engine.Automatic rng 3.5 (Model.Create(Seq.append (society.Parts()) extra))
              let aligned = Simulation.runAligned targets (Simulation.recordEvents ready)
              let people = aligned.Run.Population
              let table = Lexis.byPeriodAndGroup [ 0.0; infinity ] years id people
              let found =
                  [ table[0].Births(); table[1].Births(); table.Total.Occurrences "death"; table.Total.Entries() ]
                  |> List.collect (fun row -> List.ofArray (row.ToColumnMajorArray()))
              equal found [ for row in aligned.Factors -> row.Achieved ]

              for row in aligned.Factors do
                  Expect.isLessThanOrEqual (abs (row.Achieved - row.Target)) (max 10.0 (0.001 * row.Target)) $"{row}"

              equal 0.0 aligned.Factors[2].Achieved
              equal
                  (Run.occurrences "arrival" aligned.Run)
                  (people.Events() |> Seq.filter (fun e -> e.Name = "arrival") |> Seq.length)
              equal
                  (contents people)
                  (contents (ready |> Simulation.threads 2 |> Simulation.runAligned targets).Run.Population))

      // With the factor f, a life of risk r has died by time t with the chance 1 - exp(-0.05 f r t).
      seeded "who has the event follows the rates, and other periods keep theirs" (fun rng ->
          let count = size 30_000
          let dead factor risk = 1.0 - exp (-0.05 * factor * risk)
          let target = float count * (dead 2.5 1.0 + dead 2.5 4.0)
          let aligned =
              Population.init (2 * count) (fun i -> 0.0, (if i % 2 = 0 then 1.0 else 4.0))
              |> align [ Alignment.totals "death" [ 0.0; 1.0 ] [ target ] ] rng mortality
          close 0.05 2.5 aligned.Factors[0].Factor // Six standard errors.
          let ends = livesOf aligned.Run |> Array.filter (fun life -> life.Traits = 1.0) |> Array.map _.End
          let before time = ends |> Array.filter (fun date -> date < time) |> Array.length
          shareIs 0.011 (dead 2.5 1.0) (before 1.0) count
          shareIs 0.012 (dead 2.5 1.0) (before 3.5 - before 1.0) (count - before 1.0))

      seeded "a factor far from 1 warns" (fun rng ->
          let aligned = allOf 1000 0.1 |> align [ Alignment.totals "death" [ 0.0; 1.0 ] [ 200.0 ] ] rng mortality
          Expect.stringContains (Seq.exactlyOne aligned.Run.Warnings) "far from its total" "The warning")

      seeded "what cannot be aligned is refused by name" (fun rng ->
          let deaths totals = [ Alignment.totals "death" years totals ]
          refuses<ModelException, _> [ "'death' in [1, 2)"; "cannot be met" ] (fun () ->
              allOf 100 1.0 |> align (deaths [ 50.0; 70.0; 0.0 ]) rng mortality)
          refuses<ModelException, _> [ "cannot be met" ] (fun () ->
              allOf 100 0.0 |> align (deaths [ 5.0; 5.0; 5.0 ]) rng mortality)
          refuses<ArgumentException, _> [ "one more edge" ] (fun () -> deaths [ 1.0 ])
          refuses<ArgumentException, _> [ "no event 'birth'" ] (fun () ->
              allOf 9 1.0 |> align [ Alignment.totals "birth" [ 0.0; 1.0 ] [ 1.0 ] ] rng mortality)
          refuses<ArgumentException, _> [ "within it" ] (fun () ->
              allOf 9 1.0 |> align [ Alignment.totals "death" [ 0.0; 9.0 ] [ 1.0 ] ] rng mortality)
          let coupled =
              model {
                  death<float> "death" {
                      rate (Hazard.constant 0.1)
                      scaledBy _.Alive
                  }
              }
          refuses<ModelException, _> [ "independent" ] (fun () ->
              allOf 9 1.0 |> align (deaths [ 1.0; 1.0; 1.0 ]) rng coupled)) ]

[<Tests>]
let tests = testList "Projections" (weights @ books @ alignment)
