/// Labels that carry a unit, need rewriting or are written only once, and options that can do nothing.
module Tests.Labels

open System.Threading
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Forms
open Tests.Reading

let private classesOf choices (labels: string list) =
    let text = "age;count\n" + String.concat "" [ for label in labels -> $"{label};1\n" ]
    [ for row in (reading text (pyramidWith<unit> choices)).Classes -> row.AgeFrom, row.AgeTo ]

let private units =
    [ test "a pyramid by single years with rows left out is not read as wide classes" {
          let labels (ages: int list) = List.map string ages
          refused [ "no age 100" ] (fun () -> classesOf [] (labels [ 95..99 ] @ [ "103" ]))
          refused [ "no age 22" ] (fun () -> classesOf [] (labels [ 20; 21; 24; 25; 29; 30 ]))
          equal (99.0, 103.0) (classesOf [ ReadOptions.relabel "99" "99-102" ] (labels [ 95..99 ] @ [ "103" ])).[4]
          equal (5.0, 10.0) (classesOf [] (labels [ 0; 1; 2; 3; 4; 5; 10; 15 ])).[5]
      }

      test "a total is not added in at a single age" {
          let total choices =
              reading "region,age,count\nN,0,100\nS,0,200\nUK,0,302" (totalWith (ReadOptions.addUp "region" :: choices))
          refused [ "'UK'"; "whereNot" ] (fun () -> total [])
          equal 300.0 (total [ ReadOptions.whereNot "region" "UK" ])
      }

      test "a column for each group is refused with the way to read it" {
          reading "age,male,female\n0,1,2\n1,3,4" (fun path ->
              refused [ "column \"count\" name" ] (fun () -> pyramidWith<{| Sex: string |}> [] path)
              equal 6.0 (totalWith [ ReadOptions.column "count" "female" ] path))
      }

      test "an option takes a column by the name that another gave it" {
          let choices = [ ReadOptions.column "age" "A"; ReadOptions.column "count" "2013"; ReadOptions.fillDown "age" ]
          equal 811.0 (totalWith (ReadOptions.addUp "B" :: choices) (layout "pyramid-once.csv"))
      }

      test "a unit after the ages is ignored, in any language" {
          for choices, column in [ [], "B"; [ ReadOptions.headerRows 2 ], "männlich q(x)" ] do
              equal 0.0003 (ratesWith choices (layout "ages-german.csv") |> RateTable.matrix column).[1, 0]

          for labels in [ [ "0 an"; "1 an"; "2 ans et plus" ]; [ "0歳"; "1歳"; "2+" ]; [ "0 yrs."; "1 yr."; "2+ yrs." ] ] do
              equal [ 0.0, 1.0; 1.0, 2.0; 2.0, infinity ] (classesOf [] labels)

          equal [ 0.0, 5.0; 5.0, 10.0 ] (classesOf [] [ "0 à 4 ans"; "5 à 9 ans" ])
          let oldest = Pyramid.read<unit>(layout "open-class.csv")
          equal (115.0, infinity) (oldest.Total, oldest.Classes[3].AgeTo)
      }

      test "a word that the other labels do not share is refused, and its cure loses nobody" {
          for odd, others in
              [ "2歳以上", [ "0歳"; "1歳" ]; "2 upwards", [ "0"; "1" ]; "2 Jahre und älter", [ "0 Jahre"; "1 Jahr" ] ] do
              refused [ $"relabel \"{odd}\"" ] (fun () -> classesOf [] (others @ [ odd ]))
              equal
                  [ 0.0, 1.0; 1.0, 2.0; 2.0, infinity ]
                  (classesOf [ ReadOptions.relabel odd "2+" ] (others @ [ odd ]))

          refused [ "relabel \"1\"" ] (fun () -> classesOf [] [ "0 days"; "7 days"; "28 days"; "1" ])
          let mixed = [ "0"; "6 months"; "1 year"; "5 years" ]
          refused [ "relabel \"6 months\"" ] (fun () -> classesOf [] mixed)
          equal [ 0.0; 0.5; 1.0; 5.0 ] (List.map fst (classesOf [ ReadOptions.relabel "6 months" "0.5" ] mixed))
      } ]

let private edits =
    [ test "a code is relabelled where it is a label, and not where it is an age or a count" {
          let choices = [ ReadOptions.relabel "1" "men"; ReadOptions.relabel "2" "women"; ReadOptions.relabel "<5" "3" ]
          let pyramid = reading "group,age,count\n1,1,2\n2,1,1\n1,2,<5\n" (pyramidWith<string> choices)
          equal
              [ "men", 1.0, 2.0; "women", 1.0, 1.0; "men", 2.0, 3.0 ]
              [ for row in pyramid.Classes -> row.Group, row.AgeFrom, row.Count ]
          Expect.contains pyramid.Report.Labels "'<5' read as '3'" "The report"
          let living = [ calendar; ReadOptions.date 2025.0; ReadOptions.relabel "9999-12-31" "" ]
          equal
              1
              (reading "birth,death,pay\n1950-01-01,9999-12-31,7\n1950-01-01,2000-01-01,9\n" (livesWith<unit> living))
                  .Alive
      }

      test "labels that are written once are filled down" {
          let path = layout "pyramid-once.csv"
          let choices = [ ReadOptions.column "count" "2013"; ReadOptions.column "sex" "B" ]
          refused [ "line 4"; "fillDown \"A\"" ] (fun () -> pyramidWith<{| Sex: string |}> choices path)

          for more in [ []; [ ReadOptions.column "age" "A" ]; [ ReadOptions.range "2:" ] ] do
              let pyramid = pyramidWith<{| Sex: string |}> (ReadOptions.fillDown "A" :: more @ choices) path
              equal (811.0, 6) (pyramid.Total, pyramid.Classes.Count)

          let headed = "sex,age,count\nmale,,\n,0,1\n,1,2\nfemale,,\n,0,3\n,1,4\n"
          equal 7.0 (reading headed (totalWith [ ReadOptions.fillDown "sex"; ReadOptions.where "sex" "female" ]))
      }

      test "a choice of rows by labels that are written once is refused" {
          let text = "sex,age,count\nmale,0,1\n,1,2\nfemale,0,3\n,1,4\n"
          let lives = "sex,age\nmale,30\n,31\nfemale,32\n"
          let men, filled = ReadOptions.where "sex" "male", ReadOptions.fillDown "sex"
          refused [ "fillDown \"sex\""; "whereNot \"sex\" \"\"" ] (fun () -> reading text (totalWith [ men ]))
          refused [ "fillDown \"sex\"" ] (fun () -> reading lives (livesWith<unit> [ men ]))
          equal 3.0 (reading text (totalWith [ men; filled ]))
          equal 2 (reading lives (livesWith<unit> [ men; filled ])).Count
          equal 1.0 (reading text (totalWith [ men; ReadOptions.whereNot "sex" "" ]))
      }

      test "empty cells that repeat nothing need no option" {
          equal
              2
              (reading
                  "sex,age\nmale,30\n,31\nmale,32\nfemale,33\n"
                  (livesWith<unit> [ ReadOptions.where "sex" "male" ]))
                  .Count
          equal 2.0 (reading "age,sex,count\n0,m,1\n0,f,2\nTotal,,3\n" (totalWith [ ReadOptions.where "sex" "f" ]))
          equal 4.0 (reading "age,flag,count\n0,,1\n0,old,2\n1,,3\n" (totalWith [ ReadOptions.whereNot "flag" "old" ]))
      } ]

let private options =
    [ test "an option that can do nothing is refused" {
          let text = "age,count\n0,1\n"

          for name, option in
              [ "sheet", ReadOptions.sheet "Data"
                "date", ReadOptions.date 2020.0
                "status", ReadOptions.status "count" [ "1" ]
                "spells", ReadOptions.spells "age" "count"
                "withoutLoops", ReadOptions.withoutLoops
                "relabel", ReadOptions.relabel "nought" "0" ] do
              refused [ $"ReadOptions.{name}" ] (fun () -> reading text (ratesWith [ option ]))
              refused [ $"ReadOptions.{name}" ] (fun () -> reading text (totalWith [ option ]))

          refused [ "ReadOptions.axis" ] (fun () -> reading text (totalWith [ ReadOptions.axis TableAxis.Period ]))
          refused [ "ReadOptions.addUp" ] (fun () -> reading text (livesWith<unit> [ ReadOptions.addUp "count" ]))
          let book = workbook [ "Data", [ [ "age"; "count" ]; [ "0"; "1" ] ] ]
          refused [ "ReadOptions.separators" ] (fun () -> readingBytes book (totalWith [ ReadOptions.separators ";" ]))
      }

      test "text that did not decode is refused only where it matters" {
          let bytes = System.Text.Encoding.Latin1.GetBytes "Décès\ntown,age,count\nKöln,0,1\nBonn,0,2\n"
          let cologne = ReadOptions.where "town" "Köln"
          equal 2.0 (readingBytes bytes (totalWith [ ReadOptions.where "town" "Bonn" ]))
          refused [ "line 3"; "ReadOptions.encoding" ] (fun () -> readingBytes bytes (totalWith [ cologne ]))
          refused [ "line 3"; "ReadOptions.encoding" ] (fun () -> readingBytes bytes Pyramid.read<{| Town: string |}>)
          equal 1.0 (readingBytes bytes (totalWith [ cologne; ReadOptions.encoding "windows-1252" ]))
      }

      test "a point before three digits is in doubt only beside whole numbers that look like it" {
          let first (rows: string) = (reading $"age,deaths\n{rows}" RateTable.read |> RateTable.matrix "deaths").[0, 0]
          refused [ "decimalMark" ] (fun () -> first "0,12.345\n1,987\n")
          refused [ "decimalMark" ] (fun () -> first "0,11.900\n1,87\n")
          equal [ 1.125; 1.25 ] [ first "0,1.125\n1,2\n"; first "0,1.250\n1,2.500\n" ]
      }

      test "a reading can be cancelled" {
          refuses<System.OperationCanceledException, _> [] (fun () ->
              reading "age,count\n0,1\n" (totalWith [ ReadOptions.cancellation (CancellationToken true) ]))
      } ]

[<Tests>]
let tests = testList "Labels and options" (units @ edits @ options)
