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

let private dates =
    [ test "a birthday falls at a whole age" {
          let lives = livesWith<unit> [ calendar ] (awkward "death-on-birthday.csv")
          equal [ 65.0; 65.0; 65.0 ] [ for life in lives -> life.End - life.Birth ]
      }

      test "a date without separators is never taken as a year" {
          let march = 1985.0 + 59.0 / 365.0
          refused [ "'19850301'"; "calendarDates" ] (fun () -> reading "birth\n19850301\n" (livesWith<unit> []))
          equal [ march ] (reading "birth\n19850301\n" (livesWith<unit> [ calendar ] >> birthsOf))
          let text =
              "birth,joined,pay\n19600101,19850301,19850301\n19600101,19860101,41000000\n19600101,19870101,52000000\n"
          let read = reading text (livesWith<{| Joined: float; Pay: float |}> [ calendar ] >> traitsOf)
          equal {| Joined = march; Pay = 19850301.0 |} read.Head
          equal
              (DateOnly(1985, 3, 1))
              (reading text (livesWith<{| Joined: DateOnly |}> [ calendar ] >> traitsOf)).Head.Joined
          warns
              [ "'joined'"; "calendarDates" ]
              (reading "age,joined\n60,19850301\n" (livesWith<{| Joined: float |}> [])).Warnings
          refused [ "line 2"; "not a date" ] (fun () ->
              reading
                  "birth,x\n19600101,0\n19600101,19850301\n19600101,19860301\n"
                  (livesWith<{| X: float |}> [ calendar ]))
      }

      test "a time keeps the date that is written, whatever its offset" {
          let text =
              "birth\n2000-01-01T00:00:00+00:00\n2000-01-01 00:00:00+09:00\n2000-01-01T00:00:00Z\n2000-01-01 00:00:00-05\n2000-01-01 00:00:00 UTC\n"
          equal (List.replicate 5 2000.0) (reading text (livesWith<unit> [ calendar ] >> birthsOf))
      }

      test "text references and dates can be traits" {
          let dayFirst = [ ReadOptions.calendarDates DateOrder.DayFirst; ReadOptions.date 2025.0 ]
          let path = awkward "text-ids.csv"
          let members = livesWith<{| Id: string; Joined: DateTime |}> dayFirst path
          equal
              [ "M00001", DateTime(1985, 9, 15); "M00002", DateTime(2001, 4, 1) ]
              [ for m in traitsOf members -> m.Id, m.Joined ]
          quiet members.Warnings
          refused [ "'M00001'"; "withoutColumn \"id\"" ] (fun () -> livesWith<{| Joined: float |}> dayFirst path)
          equal
              (2001.0 + 90.0 / 365.0)
              (livesWith<{| Joined: float |}> (ReadOptions.withoutColumn "id" :: dayFirst) path |> traitsOf).[1].Joined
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

          let mixed = read [] "3A,40\n"
          equal [ 0; 1; 2 ] (idsOf mixed)
          warns [ "'3A' at line 4"; "by row" ] mixed.Warnings
          warns [ "line 4"; "by row" ] (read [] ",40\n").Warnings
      }

      test "a date with dots follows the order that is given" {
          let read order text =
              reading $"birth\n{text}\n" (livesWith<unit> [ ReadOptions.calendarDates order ] >> birthsOf)
          equal [ 1961.0 + 62.0 / 365.0; 1961.0 + 89.0 / 365.0 ] (read DateOrder.MonthFirst "03.04.1961\n03.31.1961")
          equal [ 1961.0 + 92.0 / 365.0 ] (read DateOrder.DayFirst "03.04.1961")
          equal [ 1961.0 + 92.0 / 365.0 ] (read DateOrder.YearFirst "03.04.1961")
      }

      test "a birth or an entry that keeps a life from the living is warned of" {
          let warningsOf choices text = (reading text (livesWith<unit> choices)).Warnings
          let dated = ReadOptions.date 2025.0
          warns [ "line 3"; "two digits" ] (warningsOf [ calendar; dated ] "birth\n1985-07-01\n2060-03-31\n")
          warns [ "22006"; "days" ] (warningsOf [ dated ] "birth\n22006\n")
          warns [ "aged 2071"; "ReadOptions.date" ] (warningsOf [] "age,entry\n61,2010\n")
          quiet (warningsOf [ dated ] "age,entry\n61,2010\n")
          warns [ "line 2"; "enters" ] (warningsOf [ calendar; dated ] "birth,entry\n1950-01-01,9999-12-31\n")
          quiet (warningsOf [ dated ] "birth,entry\n1990,2030\n")
      }

      test "a date that the file does not give is not guessed in silence" {
          warns [ "1960"; "ReadOptions.date" ] (reading "birth\n1950\n1960\n" (livesWith<unit> [])).Warnings
          quiet (reading "birth\n1950\n1960\n" (livesWith<unit> [ ReadOptions.date 2025.0 ])).Warnings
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
          warns [ "alive"; "'exit'"; "ReadOptions.column \"death\"" ] (read []).Warnings
          warns [ "ReadOptions.status" ] (read [ ReadOptions.column "death" "exit" ]).Warnings
          refused [ "when lives end" ] (fun () -> read [ ReadOptions.status "died" [ "1" ] ])
          refused [ "'dead'"; "'1', '0'" ] (fun () ->
              read [ ReadOptions.column "death" "exit"; ReadOptions.status "died" [ "dead" ] ])
          let lives = read [ ReadOptions.column "death" "exit"; ReadOptions.status "died" [ "1" ] ]
          equal [ 1992.0, false; 1993.0, true; 1994.0, true ] (ends lives)
          quiet lives.Warnings
      }

      test "a life without a date, whose status is that of others who left, is warned of" {
          let warningsOf (rows: string) =
              (reading
                  $"birth,death,state\n1950,2001,dead\n{rows}"
                  (livesWith<unit> [ ReadOptions.status "state" [ "dead" ]; ReadOptions.date 2020.0 ]))
                  .Warnings
          warns [ "line 5"; "'lost'" ] (warningsOf "1951,,alive\n1952,2003,lost\n1953,,lost\n")
          warns [ "line 5"; "'lost'" ] (warningsOf "1951,,alive\n1952,2003,Lost\n1953,,lost\n")
          quiet (warningsOf "1951,,alive\n1952,2003,lost\n1953,2004,lost\n")
          quiet (warningsOf "1951,,censored\n1952,2003,censored\n")
      }

      test "a run from a study whose living rows have an end warns that it has nobody" {
          let read (rows: string) =
              reading
                  $"birth,death,state\n1950,2001,dead\n1952,2003,lost\n{rows}"
                  (livesWith<unit> [ ReadOptions.status "state" [ "dead" ]; ReadOptions.date 2020.0 ])
          let project lives = lives |> Simulation.until 2030.0 (model { maxAge 120.0 }) |> Simulation.run
          let study = read "1951,2020,alive\n"
          quiet study.Warnings
          warns [ "nobody alive"; "'alive'"; "empty" ] (project study).Warnings
          let cured = project (read "1951,,alive\n")
          quiet cured.Warnings
          equal 1 cured.Population.Alive
      }

      test "rows without a death can be chosen from a file that has one" {
          let york = [ ReadOptions.status "state" [ "dead" ]; ReadOptions.where "town" "York"; ReadOptions.date 2025.0 ]
          let text = "birth,death,state,town\n1950,2020,dead,Bath\n1960,,active,York\n1970,2021,left,York\n"
          let lives = reading text (livesWith<unit> york)
          equal [ infinity, false; 2021.0, true ] (ends lives)
          quiet lives.Warnings
          let noDeaths = "birth,death,state,town\n1950,,void,Bath\n1960,,active,York\n"
          warns [ "'dead'" ] (reading noDeaths (livesWith<unit> york)).Warnings
          refused [ "'dead'"; "'out'" ] (fun () -> reading (text.Replace("dead", "died")) (livesWith<unit> york))
      }

      test "a second column of ends is not ignored in silence" {
          let warningsOf choices text = (reading text (livesWith<unit>(ReadOptions.date 2025.0 :: choices))).Warnings
          let exits = "birth,death,exit\n1950,2020,\n1950,,2015\n"
          warns [ "'exit'"; "'out'" ] (warningsOf [] exits)
          quiet (warningsOf [ ReadOptions.withoutColumn "exit" ] exits)
          quiet (warningsOf [] "birth,death,out,exit_age\n1950,2015,yes,65\n1950,,no,\n")
          quiet (warningsOf [] "birth,death,out\n1950,2020,no\n1950,2015,sí\n")
          warns [ "'date_of_death'" ] (warningsOf [] "birth,date_of_death,out\n1950,2020,FALSE\n1950,,FALSE\n")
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
          let read choice = reading "Born,birth,Died,kind\n1,-30,-1,a\n2,-40,NA,b\n" (livesWith<unit> choice)
          refused [ "'End'"; "'death'" ] (fun () -> read [ ReadOptions.column "End" "Died" ])
          refused [ "'Died'"; "'death'" ] (fun () -> read [ ReadOptions.column "Died" "death" ])
          refused [ "no column 'Dead'"; "'Died'" ] (fun () -> read [ ReadOptions.column "death" "Dead" ])
          refused [ "no column 'kinds'" ] (fun () -> read [ ReadOptions.withoutColumn "kinds" ])
          equal 1 (read [ ReadOptions.column "death" "Died" ]).Alive

          for filter in [ ReadOptions.where; ReadOptions.whereNot ] do
              refused [ "'c'"; "'a', 'b'" ] (fun () -> read [ filter "kind" "c" ])
              equal 1 (read [ filter "kind" "a" ]).Count

          refused [ "no row passes" ] (fun () -> read [ ReadOptions.where "kind" "a"; ReadOptions.where "born" "2" ])
          warns [ "sheet" ] (read [ ReadOptions.sheet "Data" ]).Warnings
          warns [ "no rows" ] (reading "birth,x\n" (livesWith<unit> [])).Warnings
      }

      test "references that start with # are data, and prose that does is a comment" {
          let read choices = livesWith<unit> choices (awkward "hash-references.csv")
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

      test "a sign that a case lacks is warned of" {
          let read text = reading $"age,traits\n1,{text}\n" (livesWith<DayOfWeek> [])
          warns [ "'Monday+'"; "'Monday'" ] (read "Monday+").Warnings
          quiet (read "MONDAY").Warnings
      }

      test "quotes may stand after a space" {
          equal
              [ "a, \"b\"" ]
              (reading "\"birth\", \"traits\"\n-1, \"a, \"\"b\"\"\" \n" (livesWith<string> [] >> traitsOf))
      }

      test "an encoding can be named" {
          let bytes = CodePagesEncodingProvider.Instance.GetEncoding(1250).GetBytes "birth,traits\n-1,Łódź\n"
          equal [ "Łódź" ] (readingBytes bytes (livesWith<string> [ ReadOptions.encoding "windows-1250" ] >> traitsOf))
          Expect.stringContains
              (readingBytes bytes (livesWith<string> [])).Report.Format
              "windows-1252"
              "The report names what was assumed"
          refused [ "not in utf-8" ] (fun () -> readingBytes bytes (livesWith<string> [ ReadOptions.encoding "utf-8" ]))
      }

      test "an end in the year 9999 brings a warning" {
          let read text choices = (reading $"birth,death\n{text}\n" (livesWith<unit> choices)).Warnings
          warns [ "line 2"; "9999" ] (read "1960-01-01,9999-12-31" [ calendar ])
          warns [ "line 2"; "9999" ] (read "1960,9999" [])
          quiet (read "0,30000" [])
      }

      test "dates of entry under another name are not ignored in silence" {
          let read choices = (reading "birth,entry_date\n-50,-10\n" (livesWith<unit> choices)).Warnings
          warns [ "'entry_date'" ] (read [])
          quiet (read [ ReadOptions.column "entry" "entry_date" ])
          quiet (read [ ReadOptions.withoutColumn "entry_date" ])
      }

      test "a status matches a whole number written as a float, and one that no row has is reported" {
          let choices = [ ReadOptions.followUp "years" 1.0; ReadOptions.status "flag" [ "1"; "2" ] ]
          let lives = reading "age,years,flag\n50,1,1\n40,2,1.0\n40,2,01\n40,2,0\n" (livesWith<unit> choices)
          equal [ false; false; false; true ] [ for life in lives -> life.Departed ]
          Expect.contains lives.Report.Notes "No row has the status '2'" "The note"
      } ]

[<Tests>]
let tests = testList "Life layouts" (dates @ statuses @ choices)
