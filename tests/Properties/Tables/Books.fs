/// The stocks and flows of Lexis tables.
module Tests.Books

open System
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Society

let private books =
    [ onEach everyEngine "every cell's books balance, and agree with a direct count" (fun engine rng ->
          let people = (founders 200 |> unequal |> runOn engine rng 5.0 society).Population
          let sum test =
              people |> Population.lives |> Seq.filter test |> Seq.sumBy (fun life -> people.WeightOf life.Id)

          for ages, times in
              [ [ 0.0 .. 5.0 ], [ 0.0 .. 5.0 ]
                [ 1.0; 1.5; 3.0 ], [ 1.0; 2.5; 7.0 ]
                [ 0.0; 1.0; 2.5; 4.0 ], [ 0.5..0.125..4.5 ]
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

      seeded "narrow columns hold each life's own time, and none where nobody lived" (fun rng ->
          let lives =
              [ for i in 0..59 ->
                    let birth, entry = float (i % 4) / -4.0, (if i % 2 = 0 then rng.Uniform(0.0, 1.0) else 0.25)
                    Life(birth, (), Entry = entry, End = (if i % 3 = 0 then 2.5 else rng.Uniform(1.0, 3.0))) ]
          let weightOf id = 0.1 + float id / 7.0
          let people = Population.ofLivesAt 5.0 lives |> Population.withWeights (fun life -> weightOf life.Id)
          let ages = [ 0.0; 1.0; 2.0; infinity ]

          for times in [ [ 0.0..0.0625..4.0 ]; [ 0.5..0.0625..1.75 ]; [ 0.0..0.125..1.5 ] @ [ infinity ] ] do
              for count, origin in
                  [ Lexis.byPeriod, (fun _ -> 0.0); Lexis.byDuration, fun (life: Life<unit>) -> life.Entry ] do
                  let exposure = (count ages times people).Exposure()

                  for struct (row, column, actual) in exposure.EnumerateIndexed() do
                      let timeOf (life: Life<unit>) =
                          let from = List.max [ life.Entry; life.Birth + ages[row]; origin life + times[column] ]
                          let until =
                              List.min [ life.End; life.Birth + ages[row + 1]; origin life + times[column + 1] ]
                          weightOf life.Id * max 0.0 (until - from)
                      let truth = Seq.sumBy timeOf (Population.lives people)
                      if truth = 0.0 then equal 0.0 actual else close 1e-10 truth actual)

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

[<Tests>]
let tests = testList "Books" books
