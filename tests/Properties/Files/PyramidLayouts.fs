/// Pyramids with totals, dates and notes among their rows. Each refusal is followed by the cure that it names.
module Tests.PyramidLayouts

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Reading

let private rowsOf (header: string) (levels: (string * int list) list) =
    header
    + "\n"
    + String.concat
        ""
        [ for level, counts in levels do
              for age, count in List.indexed counts -> $"{level},{age},{count}\n" ]

[<Tests>]
let tests =
    testList
        "Pyramid layouts"
        [ test "totals that are named or coded, and that add up, are left out and reported" {
              for name, total, skipped in
                  [ "total-coded-999.csv", 60.0, "totals: 1, at line 5"
                    "total-sex-rows.csv", 33.0, "totals: 2, at line 4, 7" ] do
                  let pyramid = Pyramid.read<unit>(awkward name)
                  equal (total, [ skipped ]) (pyramid.Total, List.ofSeq pyramid.Report.RowsSkipped)
                  quiet pyramid.Warnings
          }

          test "a code that is not a total is refused" {
              let text = "age,count\n0,10\n1,20\n999,4\n"
              refused [ "line 4"; "whereNot \"age\" \"999\"" ] (fun () -> reading text (totalWith []))
              equal 30.0 (reading text (totalWith [ ReadOptions.whereNot "age" "999" ]))
          }

          test "totals under any name are refused, in the traits too" {
              for total in [ "0"; "United Kingdom"; "Total - gender" ] do
                  let text = rowsOf "group,age,count" [ total, [ 22; 11; 7 ]; "1", [ 10; 5; 3 ]; "2", [ 12; 6; 4 ] ]
                  refused [ "counted twice"; $"whereNot \"group\" \"{total}\"" ] (fun () ->
                      reading text (pyramidWith<string> []))
                  equal 40.0 (reading text (pyramidWith<string> [ ReadOptions.whereNot "group" total ])).Total
                  equal 40.0 (reading text (totalWith [ ReadOptions.where "group" total ]))
                  equal 80.0 (reading text (totalWith [ ReadOptions.addUp "group" ]))

              refused [ "'0'" ] (fun () ->
                  reading (rowsOf "sex,age,count" [ "0", [ 22 ]; "1", [ 10 ]; "2", [ 12 ] ]) (totalWith []))
              refused [ "'Total'" ] (fun () ->
                  reading (rowsOf "sex,age,count" [ "Total", [ 22 ]; "Male", [ 10 ] ]) (totalWith []))
          }

          test "real subgroups add up, and the report says so" {
              let regions =
                  reading
                      (rowsOf "region,age,count" [ "North", [ 10; 5 ]; "South", [ 10; 5 ]; "West", [ 7; 9 ] ])
                      Pyramid.read<unit>
              equal
                  (46.0, [ "6 rows were added up into 2 classes, over the columns 'region'" ])
                  (regions.Total, List.ofSeq regions.Report.Notes)
              quiet regions.Warnings
              let byChance =
                  reading
                      (rowsOf "region,age,count" [ "North", [ 10 ]; "South", [ 20 ]; "West", [ 30 ] ])
                      Pyramid.read<unit>
              equal 60.0 byChance.Total
              warns [ "'West'"; "addUp" ] byChance.Warnings
              warns
                  [ "'Low', 'High'" ]
                  (reading (rowsOf "variant,age,count" [ "Low", [ 10 ]; "High", [ 12 ] ]) Pyramid.read<unit>).Warnings
          }

          test "years under another name are not added up" {
              let read choices =
                  totalWith
                      (ReadOptions.column "age" "ALDER" :: ReadOptions.column "count" "ANTAL" :: choices)
                      (awkward "years-under-other-name.csv")
              refused [ "more than one date"; "where \"TID\" \"2019\""; "addUp" ] (fun () -> read [])
              equal [ 32.0; 62.0 ] [ read [ ReadOptions.where "TID" "2019" ]; read [ ReadOptions.addUp "TID" ] ]
              refused [ "more than one date" ] (fun () ->
                  reading (rowsOf "when,age,count" [ "2018-07-01", [ 1; 2 ]; "2019-07-01", [ 3; 4 ] ]) (totalWith []))
              equal 3.0 (reading "born,age,count\n2019,0,1\n2018,1,2\n" (totalWith []))
          }

          test "a year of changed borders is the one after the change" {
              let read choices =
                  totalWith (ReadOptions.column "count" "Female" :: choices) (awkward "border-change.txt")
              equal
                  [ 32.0; 32.0; 30.0 ]
                  [ read []; read [ ReadOptions.where "year" "1959" ]; read [ ReadOptions.where "year" "1959-" ] ]
          }

          test "'14 and under' is the class from 0 to 15" {
              let first = (Pyramid.read<unit>(awkward "and-under.csv")).Classes[0]
              equal (0.0, 15.0, 1000.0) (first.AgeFrom, first.AgeTo, first.Count)
          }

          test "a row of units is skipped, and other figures under the table need a range" {
              let read choices = totalWith choices (awkward "unit-rows-and-notes.csv")
              refused [ "no column 'count'"; "'2025'"; "ReadOptions.column \"count\"" ] (fun () -> read [])
              let count, range = ReadOptions.column "count" "2025", ReadOptions.range "1:5"
              refused [ "line 6"; "range \"1:5\"" ] (fun () -> read [ count ])
              refused [ "'1,100'"; "decimalMark" ] (fun () -> read [ count; range ])
              equal 3300.0 (read [ count; range; ReadOptions.decimalMark '.' ])
          }

          test "a class that sums up others is refused" {
              let text = "age,count\n0-9,3\n0-4,1\n5-9,2\n"
              refused [ "overlaps"; "whereNot" ] (fun () -> reading text (totalWith []))
              equal 3.0 (reading text (totalWith [ ReadOptions.whereNot "age" "0-9" ]))
          } ]
