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
          }

          test "dates with a word beside them are not added up" {
              for first, second in [ "mid-2019", "mid-2020"; "Jan 2019", "Jan 2020"; "2011 Census", "2021 Census" ] do
                  let text = rowsOf "when,age,count" [ first, [ 10; 11 ]; second, [ 12; 13 ] ]
                  refused [ "more than one date" ] (fun () -> reading text (totalWith []))
                  equal 25.0 (reading text (totalWith [ ReadOptions.where "when" second ]))
          }

          test "a group called Total that is smaller than another is no total" {
              let text = rowsOf "group,age,count" [ "Total", [ 1; 2 ]; "Partial", [ 5; 6 ]; "Able", [ 50; 40 ] ]
              let pyramid = reading text (pyramidWith<string> [])
              equal 104.0 pyramid.Total
              quiet pyramid.Warnings
          }

          test "a last age that stands apart is a total if its count is" {
              equal 35.0 (reading "age,count\n0,10\n1,20\n2,5\n99,35\n" (totalWith []))
              equal 38.0 (reading "age,count\n0,10\n1,20\n2,5\n99,3\n" (totalWith []))
          }

          test "a last class that ends in a dash is open" {
              let pyramid = reading "age,count\n75-79,10\n80-84,5\n85-,3\n" (pyramidWith<unit> [])
              equal [ 80.0; 85.0; infinity ] [ for group in pyramid.Classes -> group.AgeTo ]
          }

          test "upper ages that overlap or fall short bring a warning" {
              let read rows choices = reading $"age,age_to,count\n{rows}" (pyramidWith<unit> choices)
              let short = "0,4,10\n5,9,20\n10,14,5\n"
              warns [ "overlap" ] (read "0,5,10\n5,10,20\n0,10,30\n" []).Warnings
              warns [ "withoutColumn" ] (read short []).Warnings
              let cured = read short [ ReadOptions.withoutColumn "age_to" ]
              equal [ 5.0; 10.0; 15.0 ] [ for group in cured.Classes -> group.AgeTo ]
          }

          test "choosing rows by labels that are written only once brings a warning" {
              let text = "sex,age,count\nmale,0,1\n,1,2\nfemale,0,3\n,1,4\n"
              warns
                  [ "'sex'"; "empty cells" ]
                  (reading text (pyramidWith<unit> [ ReadOptions.where "sex" "male" ])).Warnings
          } ]
