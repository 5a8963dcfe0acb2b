/// Files of lives as people keep them. Each refusal is followed by the cure that it names.
module Tests.LifeLayouts

open System
open System.Text
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Forms
open Tests.Reading

let private ends (population: Population<'T>) = [ for life in population -> life.End, life.Departed ]

let private dated = ReadOptions.date 2025.0
let private day (year: int) month number = CalendarYears.FromDate(DateTime(year, month, number))

/// A slash between spaces is a line end.
let private lives choices (text: string) = reading (text.Replace(" / ", "\n")) (livesWith<unit> choices)

let private dates =
    [ test "a birthday falls at a whole age" {
          let lives = livesWith<unit> [ calendar ] (awkward "death-on-birthday.csv")
          equal [ 65.0; 65.0; 65.0 ] [ for life in lives -> life.End - life.Birth ]
      }

      test "a date without separators is never taken as a year" {
          let march = day 1985 3 1
          refused [ "'19850301'"; "calendarDates" ] (fun () -> lives [ dated ] "birth / 19850301")
          equal [ march ] (birthsOf (lives [ calendar; dated ] "birth / 19850301"))
          let text =
              "birth,joined,pay\n19600101,19850301,19850301\n19600101,19860101,41000000\n19600101,19870101,52000000\n"
          let read = reading text (livesWith<{| Joined: float; Pay: float |}> [ calendar; dated ] >> traitsOf)
          equal {| Joined = march; Pay = 19850301.0 |} read.Head
          equal
              (DateOnly(1985, 3, 1))
              (reading text (livesWith<{| Joined: DateOnly |}> [ calendar; dated ] >> traitsOf)).Head.Joined
          let byAge = "age,joined\n60,19850301\n"
          refused [ "'joined'"; "calendarDates"; "an int" ] (fun () ->
              reading byAge (livesWith<{| Joined: float |}> []))
          equal [ {| Joined = 19850301 |} ] (reading byAge (livesWith<{| Joined: int |}> [] >> traitsOf))
          refused [ "line 2"; "not a date" ] (fun () ->
              reading
                  "birth,x\n19600101,0\n19600101,19850301\n19600101,19860301\n"
                  (livesWith<{| X: float |}> [ calendar ]))
      }

      test "a time keeps the date that is written, whatever its offset" {
          let text =
              "birth\n2000-01-01T00:00:00+00:00\n2000-01-01 00:00:00+09:00\n2000-01-01T00:00:00Z\n2000-01-01 00:00:00-05\n2000-01-01 00:00:00 UTC\n"
          equal (List.replicate 5 2000.0) (reading text (livesWith<unit> [ calendar; dated ] >> birthsOf))
      }

      test "text references and dates can be traits" {
          let dayFirst = [ ReadOptions.calendarDates DateOrder.DayFirst; ReadOptions.date 2025.0 ]
          let path = awkward "text-ids.csv"
          let members = livesWith<{| Id: string; Joined: DateTime |}> dayFirst path
          equal
              [ "M00001", DateTime(1985, 9, 15); "M00002", DateTime(2001, 4, 1) ]
              [ for m in traitsOf members -> m.Id, m.Joined ]
          quiet members.Warnings
          let unnamed = livesWith<{| Joined: float |}> dayFirst path
          equal ("M00002", day 2001 4 1) (unnamed.ReferenceOf 1, (unnamed.Life 1).Traits.Joined)
          equal [ 7 ] [ for life in reading "id,age\n7,30\n" (livesWith<{| Id: string |}> []) -> life.Id ]
      }

      test "ids that the traits also read stay the lives' ids, however they are written" {
          let read choices rows = reading $"id,age\n1,60\n2,61\n{rows}" (livesWith<{| Id: string |}> choices)
          let idsOf (lives: Population<_>) = [ for life in lives -> life.Id ]

          for choices, rows in
              [ [], "1e+05,40\n"
                [], "100000.0,40\n"
                [], "\"100,000\",40.5\n"
                [], "100000,40\n# exported on Monday\n"
                [ ReadOptions.whereNot "id" "Total" ], "100000,40\nTotal,\n" ] do
              equal [ 1; 2; 100_000 ] (idsOf (read choices rows))

          equal [ 1; 2; 0 ] (idsOf (read [] "3A,40\n"))

          for rows in [ ",40\n"; "Total,121\n"; "A,40\nA,50\n" ] do
              refused [ "column 'id'"; "withoutColumn \"id\"" ] (fun () -> read [] rows)
              equal [ 0; 1; 2 ] (List.take 3 (idsOf (read [ ReadOptions.withoutColumn "id" ] rows)))
      }

      test "a date with dots follows the order that is given" {
          let read order text = birthsOf (lives [ ReadOptions.calendarDates order; dated ] $"birth / {text}")
          equal [ day 1961 3 4; day 1961 3 31 ] (read DateOrder.MonthFirst "03.04.1961 / 03.31.1961")
          equal [ day 1961 4 3 ] (read DateOrder.DayFirst "03.04.1961")
          equal [ day 1961 4 3 ] (read DateOrder.YearFirst "03.04.1961")
      }

      test "a code or a slip is not taken for a date or an age" {
          for words, choices, text in
              [ [ "line 3"; "two digits" ], [ calendar; dated ], "birth / 1985-07-01 / 2060-03-31"
                [ "22006"; "days" ], [ dated ], "birth / 22006"
                [ "aged 2071"; "ReadOptions.date" ], [], "age,entry / 61,2010"
                [ "enters"; "9999" ], [ calendar; dated ], "birth,entry / 1950-01-01,9999-12-31"
                [ "9999"; "empty" ], [ calendar ], "birth,death / 1960-01-01,9999-12-31"
                [ "2999"; "empty" ], [ calendar ], "birth,death / 1960-01-01,2999-12-31"
                [ "9999"; "no end" ], [ calendar; dated ], "birth,death / 1960-01-01,9999-12-31"
                [ "9999"; "empty" ], [], "birth,death / 1960,9999"
                [ "line 4"; "999"; "whereNot" ], [], "age / 30 / 60 / 999"
                [ "line 3"; "year 0" ], [ dated ], "birth / 1950 / 0"
                [ "year 1900" ], [ calendar; dated ], "birth / 1900-01-01"
                [ "year 1," ], [ calendar; dated ], "birth / 0001-01-01"
                [ "flag" ], [], "birth,death / -50,1 / -40,0 / -30,1" ] do
              refused words (fun () -> lives choices text)

          equal 2 (lives [ ReadOptions.whereNot "age" "999" ] "age / 30 / 60 / 999").Alive
          equal
              1
              (lives [ calendar; dated; ReadOptions.relabel "9999-12-31" "" ] "birth,death / 1960-01-01,9999-12-31")
                  .Alive

          for choices, text in
              [ [ dated ], "age,entry / 61,2010"
                [ dated ], "birth,entry / 1990,2030 / 2030,2030"
                [], "birth,death / 0,30000"
                [ dated ], "age / 20 / 45 / 600"
                [], "age / 300 / 999 / 800"
                [ dated ], "birth / 1400 / 1750" ] do
              quiet (lives choices text).Warnings
      }

      test "the date of a file with living rows is not guessed" {
          for text in [ "birth / 1950 / 1960 / 1985"; "birth,death / 1950,2010 / 1960, / 1985," ] do
              refused [ "ReadOptions.date" ] (fun () -> lives [] text)
              equal 2025.0 (lives [ dated ] text).Date

          equal 2010.0 (lives [] "birth,death / 1950,2010 / 1960,2001").Date
      }

      seeded "survivors are exposed from the population's date" (fun rng ->
          for text in [ "birth / 1950 / 1960"; "birth,death,entry / 1950,NA,NA / 1960,NA,NA" ] do
              let run = lives [ dated ] text |> runOn Engine.Lifelines rng 2035.0 (model { maxAge 80.0 })
              let table = run.Population |> Lexis.byPeriod [ 0.0; 99.0 ] [ 1900.0; 2035.0 ]
              close 1e-12 15.0 (table.Cells() |> Seq.sumBy _.Exposure)

          equal 1960.0 ((lives [ dated ] "birth,death / 1950,2010 / 1960,").Life 1).Entry)

      seeded "survivors that are made in memory are not exposed from birth after a run" (fun rng ->
          let exposure (start: Life<unit>) =
              let run =
                  Population.ofLivesAt 2025.0 [ start ] |> runOn Engine.Lifelines rng 2035.0 (model { maxAge 99.0 })
              (run.Population |> Lexis.byPeriod [ 0.0; 99.0 ] [ 1900.0; 2035.0 ]).Cells() |> Seq.sumBy _.Exposure
          refuses<InvalidOperationException, _> [ "Entry = 2025" ] (fun () -> exposure (Life(1950.0, ())))
          equal [ 10.0; 85.0 ] [ for entry in [ 2025.0; 1950.0 ] -> exposure (Life(1950.0, (), Entry = entry)) ])

      test "ages that the options name come before births that they do not" {
          equal [ 1995.0 ] (birthsOf (lives [ dated; ReadOptions.column "age" "years" ] "birth,years / home,30"))
      }

      onEach everyEngine "a spell may begin before the entry" (fun engine rng ->
          let lives = livesWith<unit> [ ReadOptions.column "since" "onset" ] (awkward "spell-before-entry.csv")
          let duration (population: Population<unit>) = (Seq.head (population.Living())).Duration
          let saved population =
              withScratch (fun path ->
                  Population.writeCsv path population
                  Population.readCsv<unit> path)
          equal [ 2.0; 2.0; 2.0 ] (List.map duration [ lives; Population.filter (fun _ -> true) lives; saved lives ])
          // Half a year at 100 leaves one chance in 5e21 of surviving.
          let run =
              lives
              |> runOn
                  engine
                  rng
                  2.0
                  (model { death "d" { rate (Hazard.step [ 3.0, 100.0 ] |> Hazard.overDuration) } })
          let death = (run.Population.Life 0).End
          Expect.isTrue (1.0 <= death && death < 1.5) $"The duration is 3 at time 1, and death came at {death}"
          equal 2.5 (duration (run |> Run.at 0.5))) ]

let private statuses =
    [ test "a status column tells deaths from departures" {
          let read choices = livesWith<unit> (calendar :: choices) (awkward "status-flag.csv")
          refused [ "'exit'"; "ReadOptions.column \"death\"" ] (fun () -> read [])
          refused [ "ReadOptions.status" ] (fun () -> read [ ReadOptions.column "death" "exit" ])
          refused [ "when lives end" ] (fun () -> read [ ReadOptions.status "died" [ "1" ] ])
          refused [ "'dead'"; "'1', '0'" ] (fun () ->
              read [ ReadOptions.column "death" "exit"; ReadOptions.status "died" [ "dead" ] ])
          let lives = read [ ReadOptions.column "death" "exit"; ReadOptions.status "died" [ "1" ] ]
          equal [ 1992.0, false; 1993.0, true; 1994.0, true ] (ends lives)
          quiet lives.Warnings
      }

      test "a life without a date, whose status is that of one who left, is refused" {
          let read (rows: string) =
              lives [ ReadOptions.status "state" [ "dead" ]; dated ] $"birth,death,state / 1950,2001,dead / {rows}"
          refused [ "line 5"; "'moved'" ] (fun () -> read "1951,,alive / 1952,2003,Moved / 1953,,moved")
          refused [ "line 3"; "'lost'" ] (fun () -> read "1953,,lost")
          equal 1 (read "1951,,alive / 1952,2003,moved / 1953,2004,moved").Alive
          equal 1 (read "1951,,censored / 1952,2003,censored").Alive
      }

      test "a run from a study whose living rows have an end is refused" {
          let read (rows: string) =
              lives
                  [ ReadOptions.status "state" [ "dead" ]; dated ]
                  $"birth,death,state / 1950,2001,dead / 1952,2003,lost / {rows}"
          let project start = (start |> Simulation.until 2030.0 (model { maxAge 120.0 }) |> Simulation.run).Population
          let study = read "1951,2025,alive"

          for start in [ study; Population.map id study ] do
              refuses<ArgumentException, _> [ "Nobody"; "empty"; "Population.at" ] (fun () -> project start)

          equal (1, 1) ((project (read "1951,,alive")).Alive, (project (study.At 2024.0)).Alive)
      }

      test "rows without a death can be chosen from a file that has one" {
          let york = [ ReadOptions.status "state" [ "dead" ]; ReadOptions.where "town" "York"; ReadOptions.date 2025.0 ]
          let text = "birth,death,state,town\n1950,2020,dead,Bath\n1960,,active,York\n1970,2021,left,York\n"
          equal [ infinity, false; 2021.0, true ] (ends (lives york text))
          let noDeaths = "birth,death,state,town\n1950,,void,Bath\n1960,,active,York\n"
          equal 1 (reading noDeaths (livesWith<unit> york)).Alive
          let study status = lives [ ReadOptions.status "state" [ "1" ] ] $"birth,death,state / 1950,2020,{status}"
          equal [ 2020.0, true ] (ends (study "0"))
          refused [ "'1'"; "'died'" ] (fun () -> study "died")
          refused [ "'dead'"; "'out'" ] (fun () -> reading (text.Replace("dead", "died")) (livesWith<unit> york))
      }

      test "an age at entry and a length of follow-up make a life" {
          let text = "age,year,days,death\n60,1995,730.5,1\n70,1996,1461,0\n"
          refused [ "followUp" ] (fun () -> reading text (livesWith<unit> []))
          let followed = [ ReadOptions.followUp "days" 365.25; ReadOptions.status "death" [ "1" ] ]
          let fromZero = reading text (livesWith<unit> followed)
          equal (4.0, [ -60.0; -70.0 ], [ 2.0, false; 4.0, true ]) (fromZero.Date, birthsOf fromZero, ends fromZero)
          let dated = reading text (livesWith<unit>(ReadOptions.column "entry" "year" :: followed))
          equal ([ 1935.0; 1926.0 ], [ 1997.0, false; 2000.0, true ]) (birthsOf dated, ends dated)
          equal 2004.0 (reading text (livesWith<unit>(ReadOptions.date 2000.0 :: followed))).Date
          refused [ "line 3"; "status is missing" ] (fun () ->
              reading (text.Replace("1461,0", "1461,")) (livesWith<unit> followed))
      } ]

let private choices =
    [ test "an option that can do nothing is refused, with what there is" {
          let read choice = reading "Born,birth,Died,kind\n1,-30,NA,a\n2,-40,NA,b\n" (livesWith<unit> choice)
          refused [ "'End'"; "'death'" ] (fun () -> read [ ReadOptions.column "End" "Died" ])
          refused [ "'Died'"; "'death'" ] (fun () -> read [ ReadOptions.column "Died" "death" ])
          refused [ "no column 'Dead'"; "'Died'" ] (fun () -> read [ ReadOptions.column "death" "Dead" ])
          refused [ "no column 'kinds'" ] (fun () -> read [ ReadOptions.withoutColumn "kinds" ])
          equal [ "birth"; "Died" ] (List.ofSeq (read [ ReadOptions.column "death" "Died" ]).Report.ColumnsUsed)

          for filter in [ ReadOptions.where; ReadOptions.whereNot ] do
              refused [ "'c'"; "'a', 'b'" ] (fun () -> read [ filter "kind" "c" ])
              equal 1 (read [ filter "kind" "a" ]).Count

          refused [ "no row passes" ] (fun () -> read [ ReadOptions.where "kind" "a"; ReadOptions.where "born" "2" ])
          refused [ "sheet" ] (fun () -> read [ ReadOptions.sheet "Data" ])
          warns [ "no rows" ] (reading "birth,x\n" (livesWith<unit> [])).Warnings
      }

      test "references that start with # are data, and prose that does is a comment" {
          let read choices = livesWith<unit> (dated :: choices) (awkward "hash-references.csv")
          refused [ "line 3"; "2 cells"; "skipRows [ 3 ]" ] (fun () -> read [])
          refused [ "line 4"; "4 cells" ] (fun () -> read [ ReadOptions.skipRows [ 3 ] ])
          equal [ 1950.0; 1980.0 ] (birthsOf (read [ ReadOptions.skipRows [ 3; 4 ] ]))
          let commented =
              reading "ref,birth\n# a 5\" gap\n#1,-1\n# source: a, b, 2019\n#2,-2\n# \"open\n" (livesWith<unit> [])
          equal
              ([ -1.0; -2.0 ], [ "comments: 3, at line 2, 4, 6" ])
              (birthsOf commented, List.ofSeq commented.Report.RowsSkipped)
      }

      test "a note under the lives is refused until the range ends above it" {
          let text = "birth,x\n-1,a\nSource: \"the office\n"
          refused [ "line 3"; "range \"1:2\"" ] (fun () -> reading text (livesWith<unit> []))
          equal 1 (reading text (livesWith<unit> [ ReadOptions.range "1:2" ])).Count
      }

      test "a row of data is no header, and hides none above it" {
          let text = "id,birth,entry,how\n1,-5,-5,birth\n2,-9,-4,census 2001\n3,-7,-4,migration\n"
          equal [ -5.0; -9.0; -7.0 ] (reading text (livesWith<unit> [] >> birthsOf))
          refused [ "line 2"; "missing" ] (fun () ->
              reading "age,sex\nNA,m\n50,f\nage,sex\n60,m\n" (livesWith<unit> []))
      }

      test "a sign that a case lacks is refused" {
          let read choices text = reading $"age,traits\n1,{text}\n" (livesWith<DayOfWeek> choices >> traitsOf)

          for text in [ "Monday+"; "Monday-"; "Monday (+)"; "<Monday" ] do
              refused [ $"'{text}'"; "relabel" ] (fun () -> read [] text)
              equal [ DayOfWeek.Tuesday ] (read [ ReadOptions.relabel text "Tuesday" ] text)

          equal [ DayOfWeek.Monday ] (read [] "MON-DAY")
      }

      test "quotes may stand after a space" {
          equal
              [ "a, \"b\"" ]
              (reading "\"birth\", \"traits\"\n-1, \"a, \"\"b\"\"\" \n" (livesWith<string> [] >> traitsOf))
      }

      test "an encoding can be named" {
          let bytes = CodePagesEncodingProvider.Instance.GetEncoding(1250).GetBytes "birth,traits\n-1,Łódź\n"
          equal [ "Łódź" ] (readingBytes bytes (livesWith<string> [ ReadOptions.encoding "windows-1250" ] >> traitsOf))
          refused [ "ReadOptions.encoding" ] (fun () -> readingBytes bytes (livesWith<string> []))
      }

      test "a status matches a whole number written as a float, and one that no row has is reported" {
          let choices = [ ReadOptions.followUp "years" 1.0; ReadOptions.status "flag" [ "1"; "2" ] ]
          let lives = reading "age,years,flag\n50,1,1\n40,2,1.0\n40,2,01\n40,2,0\n" (livesWith<unit> choices)
          equal [ false; false; false; true ] [ for life in lives -> life.Departed ]
          Expect.contains lives.Report.Notes "No row has the status '2'" "The note"
      } ]

[<Tests>]
let tests = testList "Life layouts" (dates @ statuses @ choices)
