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
        [ test "totals that are named or coded, and that equal the rest, are left out and reported" {
              for name, choices, total, skipped in
                  [ "total-coded-999.csv", [], 60.0, "totals: 1, at line 5"
                    "total-sex-rows.csv", [ ReadOptions.addUp "sex" ], 33.0, "totals: 2, at line 4, 7" ] do
                  let pyramid = pyramidWith<unit> choices (awkward name)
                  equal (total, [ skipped ]) (pyramid.Total, List.ofSeq pyramid.Report.RowsSkipped)
          }

          test "a code that is not a total is refused" {
              let text = "age,count\n0,10\n1,20\n999,4\n"
              refused [ "line 4"; "whereNot \"age\" \"999\"" ] (fun () -> reading text (totalWith []))
              equal 30.0 (reading text (totalWith [ ReadOptions.whereNot "age" "999" ]))
              equal 34.0 (reading text (totalWith [ ReadOptions.relabel "999" "2+" ]))
          }

          test "a value that equals the rest to 1% is refused, in the traits and under addUp too" {
              for total in [ "0"; "United Kingdom" ] do
                  let text =
                      rowsOf
                          "group,age,count"
                          [ total, [ 2213; 1106; 704 ]; "1", [ 1000; 500; 300 ]; "2", [ 1200; 600; 400 ] ]
                  let whereNot, addUp = ReadOptions.whereNot "group" total, ReadOptions.addUp "group"
                  let words = [ "counted twice"; $"whereNot \"group\" \"{total}\"" ]
                  refused words (fun () -> reading text (pyramidWith<string> []))
                  refused words (fun () -> reading text (totalWith [ addUp ]))
                  equal 4000.0 (reading text (pyramidWith<string> [ whereNot ])).Total
                  equal 4000.0 (reading text (totalWith [ whereNot; addUp ]))
                  equal 8023.0 (reading text (pyramidWith<string> [ addUp ])).Total

              let partial = rowsOf "sex,age,count" [ "Total", [ 22 ]; "Male", [ 10 ] ]
              refused [ "'Total'" ] (fun () -> reading partial (totalWith [ ReadOptions.addUp "sex" ]))
          }

          test "cases of a type that happen to make up half need no option" {
              let days = [ "Monday", [ 50; 10; 20 ]; "Tuesday", [ 30; 6; 12 ]; "Friday", [ 20; 4; 8 ] ]
              equal 160.0 (reading (rowsOf "group,age,count" days) Pyramid.read<System.DayOfWeek>).Total
          }

          test "rows add up only under addUp, and the refusal lists their values" {
              for column, first, second in
                  [ "variant", "Low", "High"; "when", "mid-2019", "mid-2020"; "place", "North", "Leeds" ] do
                  let text = rowsOf $"{column},age,count" [ first, [ 10; 11 ]; second, [ 12; 13 ] ]
                  refused [ $"'{first}', '{second}'"; $"where \"{column}\""; $"addUp \"{column}\"" ] (fun () ->
                      reading text (totalWith []))
                  equal 25.0 (reading text (totalWith [ ReadOptions.where column second ]))
                  let both = reading text (pyramidWith<unit> [ ReadOptions.addUp column ])
                  equal (46.0, [ $"Rows were added up over '{column}'" ]) (both.Total, List.ofSeq both.Report.Notes)
          }

          test "adding up one column does not add up another, nor a repeated row" {
              let text = "share,year,sex,age,count\n0.1,2019,m,0,1\n0.2,2019,f,0,2\n0.3,2020,m,0,4\n0.4,2020,f,0,8\n"
              let sexes, latest = ReadOptions.addUp "sex", ReadOptions.where "year" "2020"
              refused [ "'2019', '2020'" ] (fun () -> reading text (totalWith [ sexes ]))
              equal 12.0 (reading text (totalWith [ sexes; latest ]))
              let repeated = text + "0.4,2020,f,0,8\n"
              refused [ "line 6"; "again, after line 5"; "skipRows" ] (fun () ->
                  reading repeated (totalWith [ sexes; latest ]))
              equal 12.0 (reading repeated (totalWith [ sexes; latest; ReadOptions.skipRows [ 6 ] ]))
              equal 20.0 (reading repeated (totalWith [ sexes; latest; ReadOptions.addUp "count" ]))
              refused [ "'2019', '2020'" ] (fun () -> reading "year,age,count\n2019,0,1\n2020,1,2\n" (totalWith []))
              equal 3.0 (reading "born,age,count\n2019,0,1\n2018,1,2\n" (totalWith []))
          }

          test "ages may run across" {
              let path = layout "pyramid-across.csv"
              refused [ "'2015', '2020'" ] (fun () -> totalWith [] path)
              let latest = pyramidWith<{| Country: string |}> [ ReadOptions.where "year" "2020" ] path
              equal
                  [ 5.0, 9.0; 10.0, 10.0; 15.0, 11.0; infinity, 75.0 ]
                  [ for row in latest.Classes -> row.AgeTo, row.Count ]
              equal 7.0 (reading "sex,0-4,5-9,Total,source\nm,3,4,7,census\n" (totalWith []))
              refused [ "'infants'" ] (fun () -> reading "sex,infants,1-4,5-9\nm,1,3,4\n" (totalWith []))
              let worded = "sex,0-49,50-99,centenarians\nm,30,40,2\n"
              refused [ "'centenarians'"; "relabel" ] (fun () -> reading worded (totalWith []))
              equal 72.0 (reading worded (totalWith [ ReadOptions.relabel "centenarians" "100+" ]))
          }

          test "counts with a point before three digits may be thousands" {
              let text = "age,count\n0,12.345\n1,11.900\n2,987\n"
              refused [ "'12.345'"; "decimalMark" ] (fun () -> reading text (totalWith []))
              equal 25_232.0 (reading text (totalWith [ ReadOptions.decimalMark ',' ]))
              close 1e-12 24.245 (reading "age,count\n0,12.345\n1,11.9\n" (totalWith []))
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

          test "a last row with a count that cannot be read is no note" {
              let text = "age,count\n0-9,5\nTen and over,12 (est.)\n"
              refused [ "line 3"; "relabel" ] (fun () -> reading text (totalWith []))
              equal
                  17.0
                  (reading
                      text
                      (totalWith [ ReadOptions.relabel "Ten and over" "10+"; ReadOptions.relabel "12 (est.)" "12" ]))
          }

          test "a class that sums up others is refused" {
              let text = "age,count\n0-9,3\n0-4,1\n5-9,2\n"
              refused [ "overlaps"; "whereNot" ] (fun () -> reading text (totalWith []))
              equal 3.0 (reading text (totalWith [ ReadOptions.whereNot "age" "0-9" ]))
          }

          test "a group called Total that is smaller than another is no total" {
              let text = rowsOf "group,age,count" [ "Total", [ 1; 2 ]; "Partial", [ 5; 6 ]; "Able", [ 50; 40 ] ]
              let pyramid = reading text (pyramidWith<string> [])
              equal 104.0 pyramid.Total
          }

          test "a last age that stands apart is a total if its count is" {
              equal 35.0 (reading "age,count\n0,10\n1,20\n2,5\n99,35\n" (totalWith []))
              equal 38.0 (reading "age,count\n0,10\n1,20\n2,5\n99,3\n" (totalWith []))
          }

          test "a last class that ends in a dash is open" {
              let pyramid = reading "age,count\n75-79,10\n80-84,5\n85-,3\n" (pyramidWith<unit> [])
              equal [ 80.0; 85.0; infinity ] [ for group in pyramid.Classes -> group.AgeTo ]
          }

          test "upper ages that overlap or fall short are refused" {
              let read rows choices = reading $"age,age_to,count\n{rows}" (pyramidWith<unit> choices)
              let overlapping, short = "0,5,10\n5,10,20\n0,10,30\n", "0,4,10\n5,9,20\n"
              refused [ "overlaps"; "skipRows" ] (fun () -> read overlapping [])
              equal 30.0 (read overlapping [ ReadOptions.skipRows [ 4 ] ]).Total
              refused [ "age 4"; "withoutColumn \"age_to\"" ] (fun () -> read short [])
              equal
                  [ 5.0; 10.0 ]
                  [ for row in (read short [ ReadOptions.withoutColumn "age_to" ]).Classes -> row.AgeTo ]
              equal [ 5.0; infinity ] [ for row in (read "0,5,10\n5,,20\n" []).Classes -> row.AgeTo ]
          } ]
