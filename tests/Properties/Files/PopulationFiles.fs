module Tests.PopulationFiles

open System
open System.IO
open Expecto
open PopSim
open PopSim.Core.Common
open PopSim.FSharp
open Tests.Forms
open Tests.PopulationTests

type Status =
    | Active
    | Retired

type Member =
    { Male: bool
      Children: int
      Salary: float
      Town: string
      Day: DayOfWeek
      Status: Status
      Bonus: float option }

type Note = { Cause: string; Maybe: string option; Size: float; Status: Status voption }

let private clean =
    "id,birth,death,entry,out,male,children,salary,town,day,status,bonus,extra\n\
     7,-40.125,NA,NA,FALSE,TRUE,2,1200.5,Orléans,Monday,Active,NA,x\n\
     9,-70.5,1.25,0.5,TRUE,FALSE,0,0.25,Bath,friday,retired,3.5,y\n"

let private expected =
    [ Life(
          -40.125,
          { Male = true
            Children = 2
            Salary = 1200.5
            Town = "Orléans"
            Day = DayOfWeek.Monday
            Status = Active
            Bonus = None },
          Id = 7
      )
      Life(
          -70.5,
          { Male = false
            Children = 0
            Salary = 0.25
            Town = "Bath"
            Day = DayOfWeek.Friday
            Status = Retired
            Bonus = Some 3.5 },
          Id = 9,
          Entry = 0.5,
          End = 1.25,
          Departed = true
      ) ]
    |> Population.ofLivesAt 1.25

let private awkward =
    [ "=1+1"
      "+1"
      "-x"
      "@a"
      "\tb"
      ""
      "NA"
      " pad "
      "'"
      "'=q"
      "'plain"
      "a,\"b\"\nc"
      "é😀"
      "#1"
      "\r" ]
    |> List.mapi (fun i text ->
        float i,
        { Cause = text
          Maybe = (if i = 0 then None else Some text)
          Size = [ 0.1 + 0.2; -infinity; 5e-324 ][i % 3]
          Status = (if i = 0 then ValueNone else ValueSome Retired) })

/// What the saved examples hold. Its model draws nothing, so the population can be made again.
let private example () =
    let rules =
        model {
            maxAge 14.5
            atAge "review" 3.5 (fun _ i -> Fate.becomes { i.Traits with Size = 1.0 })
            at "close" 1.0 (fun _ all ->
                let first = all.Living() |> Array.minBy _.Id in
                all.AddChild(first, first.Traits) |> ignore
                all.Remove first)
        }

    rules, (Population.ofAges awkward |> runOn Engine.Coupled (Rng 1) 1.0 rules).Population

let private formats: (string * (string -> Population<Note> -> unit) * (string -> Population<Note>)) list =
    [ "csv", Population.writeCsv, Population.readCsv<Note>
      "parquet", Population.writeParquet, Population.readParquet<Note> ]

let private birthsAt date options text =
    reading text (Population.readCsvWith<unit>(ReadOptions.date date options))
    |> Population.lives
    |> Seq.map _.Birth
    |> List.ofSeq
let private births options text = birthsAt 2025.0 options text
let private plain = ReadOptions.defaults
let private members = Population.readCsvWith<Member>(ReadOptions.date 1.25 plain)

[<Tests>]
let tests =
    testList
        "Population files"
        [ for name, bytes in ("the clean form", Text.Encoding.UTF8.GetBytes clean) :: formsOf clean do
              test $"a population reads the same with {name}" {
                  let read = readingBytes bytes members
                  equal (1.25, contents expected) (read.Date, contents read)
              }

          seeded "a damaged population is read or refused, and never crashes the reader" (fun rng ->
              fuzz rng clean members)

          test "IBMPopSim's sample reads as R saved it" {
              let sample = Population.readCsv<{| Male: bool |}>(outsideFile "data/england-wales/sample-2014.csv")
              equal (0.0, 100_000, -106.90549093415) (sample.Date, sample.Alive, (sample.Life 0).Birth)
          }

          test "ages, other column names and a choice of rows are options" {
              let options =
                  plain
                  |> ReadOptions.column "age" "Years old"
                  |> ReadOptions.withoutColumn "id"
                  |> ReadOptions.where "kind" "a"
              equal [ 1995.0 ] (births options "id,years_old,kind\nP1,30,A\nP2,40,B\n")
          }

          test "the start of the current spell can come from a column" {
              let options = plain |> ReadOptions.date 2025.0 |> ReadOptions.column "since" "claim"
              equal
                  0.5
                  (reading "birth,claim\n1980,2024.5\n" (Population.readCsvWith<unit> options)
                   |> Population.living
                   |> Seq.head)
                      .Duration
          }

          test "calendar dates gain or lose no day across 29 February" {
              let dated order = plain |> ReadOptions.calendarDates order
              let days =
                  births
                      (dated DateOrder.YearFirst)
                      "birth\n2020-02-28\n29.02.2020\n1 Mar 2020\n2020-07-02T00:00:00\n2021/01/01\n"
              List.iter2 (close 1e-14) [ for day in [ 58.0; 59.0; 60.0; 183.0; 366.0 ] -> 2020.0 + day / 366.0 ] days
              equal
                  [ for month, day in [ 2, 1; 1, 2 ] -> CalendarYears.FromDate(DateTime(2021, month, day)) ]
                  [ for order in [ DateOrder.DayFirst; DateOrder.MonthFirst ] ->
                        (births (dated order) "birth\n01/02/2021\n").Head ]
              refuses<DataFileException, _> [ "line 2"; "DayFirst" ] (fun () ->
                  births (dated DateOrder.YearFirst) "birth\n01/02/2021\n")
              refuses<DataFileException, _> [ "calendar dates" ] (fun () -> births plain "birth\n2021-02-01\n")
          }

          test "a mark that could mean thousands is settled by the file, or refused" {
              let births = birthsAt 0.0
              equal [ -1234.0; -0.5 ] (births plain "birth;x\n-1.234;a\n-0,5;b\n")
              equal [ -1.234; -0.5 ] (births plain "birth;x\n-1,234;a\n-0,5;b\n")
              equal [ -1.234 ] (births (plain |> ReadOptions.decimalMark ',') "birth;x\n-1,234;a\n")
              refuses<DataFileException, _> [ "line 2"; "decimal mark" ] (fun () -> births plain "birth;x\n-1,234;a\n")
              refuses<DataFileException, _> [ "line 3"; "one mark" ] (fun () ->
                  births plain "birth;x\n-1,5;a\n-2.5;b\n")
          }

          test "a bad file names its line, its column and the cure" {
              let bad words (text: string) = refuses<DataFileException, _> words (fun () -> reading text members)
              bad [ "line 3"; "'children'"; "'0.5'"; "whole number" ] (clean.Replace("FALSE,0,", "FALSE,0.5,"))
              bad [ "line 2"; "'salary'"; "missing" ] (clean.Replace("1200.5", "NaN"))
              bad [ "line 3"; "'status'"; "'Active', 'Retired'" ] (clean.Replace("retired", "gone"))
              bad [ "line 3"; "before the birth" ] (clean.Replace("1.25", "-80"))
              bad [ "line 3"; "id 7" ] (clean.Replace("\n9,", "\n7,"))
              bad [ "line 3"; "12 cells" ] (clean.Replace(",y", ""))
              bad [ "line 2"; "stray quote" ] (clean.Replace(",x", ",5\" x").Replace(",y", ",6\" y"))
              bad [ "no column 'town'" ] (clean.Replace("town", "city"))
              bad [ "one name" ] (clean.Replace("extra", "Male"))
              bad [ "empty" ] ""
              bad [ "line 2"; "65,536" ] (clean.Replace("Orléans", String('a', 70_000)))
              bad [ "line 2"; "1,048,576" ] (clean.Replace("Orléans", String('a', 2_000_000)))
              refuses<NotSupportedException, _> [ "'items'" ] (fun () ->
                  reading clean Population.readCsv<{| Items: int list |}>)
          }

          for extension, write, read in formats do
              let roundTrip population =
                  withScratch (fun path ->
                      write path population
                      read path)

              test $"the saved example opens whole, and does not repeat its dated action: {extension}" {
                  let rules, population = example ()
                  let path = dataFile $"saved/population-1.{extension}"

                  for opened in [ read path; roundTrip population ] do
                      equal (1.0, contents population) (opened.Date, contents opened)
                      equal 0 (opened |> runOn Engine.Coupled (Rng 1) 2.0 rules |> Run.occurrences "close")
              }

              seeded $"a saved population resumes exactly as the unsaved one: {extension}" (fun rng ->
                  let saved population =
                      population
                      |> Population.map (fun n -> { Cause = null; Maybe = None; Size = float n; Status = ValueNone })
                      |> roundTrip
                      |> Population.map (fun note -> int note.Size)
                  let everyone =
                      (founders 20_000 |> runOn Engine.Lifelines rng 3.0 busy).Population
                      |> Population.filter (fun life -> life.Id % 50 <> 7)
                  let resumed start = (start |> runOn Engine.Coupled (Rng 5) 3.5 busy).Population
                  Expect.isTrue (contents (resumed everyone) = contents (resumed (saved everyone))) "The same run"
                  let state (population: Population<int>) =
                      [ for i in population.Living() -> i.Id, i.Traits, i.Duration ]
                  let lean = saved (Population.withoutHistory everyone)
                  Expect.isTrue (state everyone = state lean) "Durations survive"
                  refuses<InvalidOperationException, _> [ "history" ] (fun () -> lean |> Population.at 1.0)
                  equal (2014.5, 0) (let empty = roundTrip (Population.emptyAt 2014.5) in empty.Date, empty.Count))

              test $"a failed write leaves the old file whole, and nothing else: {extension}" {
                  withScratch (fun path ->
                      File.WriteAllText(path, "old")
                      let unfit =
                          Population.ofAges (awkward @ [ 0.0, { snd awkward[0] with Cause = String('x', 70_000) } ])
                      refuses<ArgumentException, _> [ "Shorten" ] (fun () -> write path unfit)
                      equal ("old", [| path |]) (File.ReadAllText path, Directory.GetFiles(Path.GetDirectoryName path)))
              }

          test "tables are tidy, and text that looks like a formula stays text" {
              let written rows =
                  withScratch (fun path ->
                      Csv.write path rows
                      File.ReadAllText path)
              equal
                  "amount,first_name,paid\n-1.5,'=A1,TRUE\nInf,\"a,b\",NA\n"
                  (written
                      [ {| Amount = -1.5; FirstName = "=A1"; Paid = Some true |}
                        {| Amount = infinity; FirstName = "a,b"; Paid = None |} ])
              let pyramid =
                  expected
                  |> Population.at 1.0
                  |> Pyramid.ofPopulation [ 0.0; 50.0; infinity ] (fun m -> {| Male = m.Male |})
              equal (File.ReadAllText(dataFile "saved/pyramid-1.csv")) (written pyramid.Classes)
              equal
                  (List.map string (List.ofSeq pyramid.Classes))
                  [ for row in (Pyramid.read<{| Male: bool |}>(dataFile "saved/pyramid-1.csv")).Classes -> string row ]
              let cells = (expected |> Lexis.byPeriodAndGroup [ 0.0; 99.0 ] [ 0.0; 1.0 ] _.Status).Cells()
              Expect.stringStarts
                  (written cells)
                  "group,age_from,age_to,time_from,time_to,deaths,departures,exposure,occurrences,rate,lower,upper\nActive,0,99,0,1,0,0,1,0,0,0,3.68"
                  "A grouped table"
              equal "from,to,amount,present_value\n" (written ([]: CashFlow list))
          } ]
