/// Tables of rates as they are really laid out. Each refusal is followed by the cure that it names.
module Tests.RateLayouts

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Reading

let private table name = RateTable.read (awkward name)
let private at age column table = table |> RateTable.hazard column |> Hazard.at age
let private figure column table = (RateTable.matrix column table).[0, 0]
let private survival from until (hazard: Hazard) = exp -(Hazard.integral from until hazard)

let private choosing =
    [ test "a range of ages or years keeps the class that holds its start" {
          equal 0.02 (table "five-year-classes.csv" |> RateTable.forAges 67.0 120.0 |> at 68.0 "mx")
          equal 0.1 (table "five-year-classes.csv" |> RateTable.forAges 80.0 120.0 |> at 90.0 "mx")
          equal 0.02 (table "five-year-periods.csv" |> RateTable.forYear 2017 |> at 0.0 "mx")
          equal [ 2015.0; 2020.0 ] (List.ofSeq (table "five-year-periods.csv" |> RateTable.forYears 2017 2020).Years)
          equal
              0.02
              (reading
                  "age,mx\n60,0.01\n65,0.02\n70,0.03\n"
                  (RateTable.read >> RateTable.forAges 67.0 99.0 >> at 68.0 "mx"))
          let rolling = "age,2016-2018,2017-2019\n0,0.1,0.2\n"
          equal
              [ 0.1; 0.2; 0.2 ]
              [ for year in [ 2016; 2017; 2018 ] ->
                    reading rolling (RateTable.read >> RateTable.forYear year >> at 0.0 "mx") ]
          refused [ "no year" ] (fun () -> table "five-year-periods.csv" |> RateTable.forYear 2025)
      }

      test "a class keeps its width when those after it are left out" {
          let abridged = reading "age,qx\n0,0.1\n1,0.2\n5,0.3\n" (RateTable.read >> RateTable.forAges 0.0 4.0)
          close 1e-12 (0.9 * 0.8) (abridged |> RateTable.hazardFromProbabilities "qx" |> survival 0.0 5.0)
      }

      test "a column's own name chooses that column" {
          equal 0.03 ((table "five-year-periods.csv" |> RateTable.hazard "2010-2015").At(0.0, 2021.0))
          equal 0.005 (table "stray-column.csv" |> at 60.0 "female")
          refused [ "no column 'femal'"; "'female'" ] (fun () -> table "stray-column.csv" |> at 60.0 "femal")
          refused [ "no column '2012'"; "forYear" ] (fun () -> table "five-year-periods.csv" |> at 0.0 "2012")
          equal 0.9 (reading "age,2018,2019,mean\n0,0.1,0.2,0.9\n" (RateTable.read >> at 0.0 "mean"))
          equal 0.005 (reading "age,male,female,2019\n0,0.01,0.005,1\n" (RateTable.read >> at 0.0 "female"))
          equal
              0.005
              (ratesWith [ ReadOptions.column "women" "female" ] (awkward "stray-column.csv") |> at 60.0 "women")
          refused [ "no column 'women'" ] (fun () ->
              ratesWith [ ReadOptions.column "female" "women" ] (awkward "stray-column.csv"))
      }

      test "marked years and R's names for ages are read, and others are not dropped" {
          equal
              [ 0.02; 0.03 ]
              [ for year in [ 2020.5; 2021.5 ] -> (table "marked-years.csv" |> RateTable.hazard "mx").At(60.0, year) ]
          equal 0.3 (table "ages-from-r.csv" |> at 95.0 "mx")
          let odd = "age,2019,2020,2021 estimate\n0,0.1,0.2,0.3\n"
          refused [ "'2021 estimate'"; "relabel"; "withoutColumn" ] (fun () -> reading odd RateTable.read)
          equal
              0.3
              (reading
                  odd
                  (ratesWith [ ReadOptions.relabel "2021 estimate" "2021" ] >> RateTable.forYear 2021 >> at 0.0 "mx"))
          let rest = reading odd (ratesWith [ ReadOptions.withoutColumn "2021 estimate" ])
          equal ([ 2019.0; 2020.0 ], [ "2021 estimate" ]) (List.ofSeq rest.Years, List.ofSeq rest.Report.ColumnsSkipped)
          refused [ "'90 und mehr'" ] (fun () -> reading "year,70,80,90 und mehr\n2019,0.1,0.2,0.3\n" RateTable.read)
      }

      test "durations and cohorts are refused until the axis is named" {
          refused [ "not calendar years"; "ReadOptions.axis" ] (fun () -> table "select-durations.csv")
          let select = ratesWith [ ReadOptions.axis TableAxis.Duration ] (awkward "select-durations.csv")
          refused [ "forAges" ] (fun () -> RateTable.hazard "mx" select)
          let issuedAt61 = select |> RateTable.forAges 61.0 61.0 |> RateTable.endAt 3.0 |> RateTable.hazard "mx"
          equal [ 0.003; 0.005; 0.03 ] [ for duration in [ 0.5; 1.5; 2.5 ] -> issuedAt61.At(40.0, 2020.0, duration) ]
          equal 0.005 (ratesWith [ ReadOptions.axis TableAxis.Group ] (awkward "select-durations.csv") |> at 61.0 "2")
          equal
              0.03
              ((ratesWith [ ReadOptions.axis TableAxis.Period ] (awkward "select-durations.csv")
                |> RateTable.hazard "mx")
                  .At(61.0, 3.0))

          refused [ "cohort"; "ReadOptions.axis" ] (fun () -> table "cohort-rates.txt")
          let cohorts = ratesWith [ ReadOptions.axis TableAxis.Cohort ] (awkward "cohort-rates.txt")
          equal 0.01 ((RateTable.hazard "female" cohorts).At(1.5, 1902.75))
          equal 0.01 (cohorts |> RateTable.forYear 1901 |> at 1.5 "female")
          refused [ "cohort" ] (fun () -> reading "age\\cohort,1900,1901\n0,0.1,0.2\n" RateTable.read)
      } ]

let private closing =
    let probabilities = RateTable.hazardFromProbabilities "qx"

    [ onEach everyEngine "nobody survives the first of several probabilities of 1" (fun engine rng ->
          let hazard = table "several-q1.csv" |> probabilities
          List.iter2 (close 1e-12) [ 0.75; 0.375; 0.0 ] [ for age in [ 8.0; 9.0; 10.0 ] -> survival 7.0 age hazard ]
          let run =
              Population.init 500 (fun _ -> 7.0, ())
              |> runOn engine rng 3.0 (model { death "death" { rate hazard } })
          equal 0 run.Population.Alive) ]

let private layouts =
    [ test "tables side by side are told apart by a second header row, or by a range" {
          for name, column, men, women in
              [ "sexes-side-by-side.csv", "mx", "Males", "Females"; "two-age-columns.csv", "qx", "Men", "Women" ] do
              refused [ "one name"; "headerRows 2"; "range" ] (fun () -> table name |> figure column)
              let both = ratesWith [ ReadOptions.headerRows 2 ] (awkward name)
              equal [ 0.005; 0.004 ] [ for sex in [ men; women ] -> both |> figure $"{sex} {column}" ]
              refused [ "whole name" ] (fun () -> both |> figure column)

          equal 0.004 (ratesWith [ ReadOptions.range "D2:E4" ] (awkward "two-age-columns.csv") |> figure "qx")
          equal 0.2 (reading "Age,a,,Age,b\n0,0.1,,5,0.2\n1,0.3,,,\n" (RateTable.read >> at 5.0 "b"))
      }

      test "a header of years above sexes gives a table for each sex" {
          refused [ "headerRows 2" ] (fun () -> table "escaped-age-two-headers.csv" |> at 0.0 "male")
          let both = ratesWith [ ReadOptions.headerRows 2 ] (awkward "escaped-age-two-headers.csv")
          equal [ "Male"; "Female" ] (List.ofSeq both.Columns)
          equal 0.05 (both |> RateTable.forYear 2019 |> at 0.5 "male")
          equal [ 0.05; 0.04 ] [ for year in [ 2016.0; 2019.0 ] -> (RateTable.hazard "female" both).At(0.5, year) ]
      }

      test "notes above and below the figures are skipped and reported, and a heading among them is refused" {
          let sourced = table "source-line.csv"
          equal (0.006, [ "notes: 1, at line 5" ]) (figure "qx" sourced, List.ofSeq sourced.Report.RowsSkipped)
          equal 0.003 (table "metadata-says-age.csv" |> figure "qx")
          equal 0.02 (table "at-most-age.csv" |> RateTable.forYear 2015 |> at 10.0 "mx")
          let stacked = "age,mx\nMen,\n0,0.1\nWomen,\n0,0.2\n"
          refused [ "line 4"; "range \"1:3\"" ] (fun () -> reading stacked RateTable.read)
          equal 0.1 (reading stacked (ratesWith [ ReadOptions.range "1:3" ] >> figure "mx"))
          equal 0.2 (reading stacked (ratesWith [ ReadOptions.skipRows [ 2..4 ] ] >> figure "mx"))
      }

      test "a row that is no age is refused until it is left out" {
          refused [ "line 4"; "whereNot \"Age group\" \"Not Stated\""; "skipRows [ 4 ]" ] (fun () ->
              table "age-not-stated.tsv")

          for cure in [ ReadOptions.whereNot "Age group" "Not Stated"; ReadOptions.skipRows [ 4 ] ] do
              equal 10.0 (ratesWith [ cure ] (awkward "age-not-stated.tsv") |> figure "deaths")

          let coded = reading "age,mx\n0,0.1\n1,0.2\n999,0.15\n" RateTable.read
          equal
              ([ 0.0; 1.0 ], [ "coded ages: 1, at line 4" ])
              (List.ofSeq coded.Ages, List.ofSeq coded.Report.RowsSkipped)
      }

      test "an age that an even table lacks is refused, and classes that are meant to differ are not" {
          let readers: ((ReadOptions -> ReadOptions) list -> string -> int) list =
              [ (fun choices path -> (ratesWith choices path).Ages.Count)
                (fun choices path -> (pyramidWith<unit> choices path).Classes.Count) ]

          for reader in readers do
              let classes choices (ages: int list) =
                  reading ("age,value\n" + String.concat "" [ for age in ages -> $"{age},8\n" ]) (reader choices)

              for ages, lost in [ [ 0..20 ], 1; [ 0..20 ], 9; [ 0..20 ], 19; [ 0..5..90 ], 45; [ 60..65 ], 62 ] do
                  refused [ $"no age {lost},"; "Add" ] (fun () -> classes [] (List.except [ lost ] ages))

              let wider = List.except [ 9 ] [ 0..20 ]
              refused [ "relabel \"8\" \"8-9\"" ] (fun () -> classes [] wider)
              equal 20 (classes [ ReadOptions.relabel "8" "8-9" ] wider)

              for ages in [ 0 :: 1 :: [ 5..5..90 ]; 0 :: [ 15..50 ]; [ 0..84 ] @ [ 85..5..100 ]; [ 0; 18; 65; 75; 85 ] ] do
                  equal ages.Length (classes [] ages)
      }

      test "a title that names the ages is no header, even over years across" {
          for top in [ "Death rates, age, year\nage"; "Age,all\n\n"; "Variable,Age\nUnit,-\nVersion,2\nage" ] do
              let table = reading $"{top},2019,2020\n0,0.004,0.005\n1,0.001,0.002\n" RateTable.read
              equal ([ 0.0; 1.0 ], [ 2019.0; 2020.0 ]) (List.ofSeq table.Ages, List.ofSeq table.Years)
      }

      test "keys packed with commas, and flags after figures, each need their option" {
          let read choices =
              ratesWith choices (awkward "packed-keys.tsv") |> RateTable.forYear 2021 |> RateTable.matrix "mx"
          refused [ "separators \",\\t\"" ] (fun () -> read [])
          refused [ "'0.003 p'"; "ignoreFlags" ] (fun () -> read [ ReadOptions.separators ",\t" ])
          let figures = read [ ReadOptions.separators ",\t"; ReadOptions.ignoreFlags; ReadOptions.where "geo" "XX" ]
          equal [| 0.003; 0.001; 0.2 |] (figures.ToColumnMajorArray())
      }

      test "a header with other names is found by a name or by a letter" {
          let text = "Dødelighed\nAlder;Rate\n0;0,5\n"
          refused [ "'Dødelighed'"; "ReadOptions.column"; "ReadOptions.range" ] (fun () -> reading text RateTable.read)
          refused [ "ReadOptions.column" ] (fun () -> reading text (ratesWith [ ReadOptions.range "2:" ]))

          for name in [ "alder"; "A" ] do
              equal 0.5 (reading text (ratesWith [ ReadOptions.column "age" name ] >> figure "rate"))

          refused [ "starts at the header" ] (fun () ->
              reading "age,mx\n0,0.1\n1,0.2\n" (ratesWith [ ReadOptions.range "2:3" ]))
          refused [ "header" ] (fun () -> reading "age,mx\n0,0.1\n1,0.2\n" (ratesWith [ ReadOptions.headerRows 2 ]))
          refuses<System.ArgumentException, _> [ "A7:F108" ] (fun () ->
              ReadOptions.defaults |> ReadOptions.range "F9:A1")
          equal 0.1 (reading "\"Age\n(years)\",mx\n0,0.1\n" (RateTable.read >> figure "mx"))
      }

      test "a table says what was read" {
          let report =
              (reading "A title\nyear;age;mx;note\n# checked\n2019;0;0,1;a\n2019;Total;0,1;b\n" RateTable.read).Report
          equal (2, [ "year"; "age"; "mx"; "note" ]) (report.HeaderLine, List.ofSeq report.Header)
          equal [ "Ages down 'age'"; "Periods down 'year'" ] (List.ofSeq report.Axes)
          equal ([ "year"; "age"; "mx" ], [ "note" ]) (List.ofSeq report.ColumnsUsed, List.ofSeq report.ColumnsSkipped)
          equal
              [ "lines above the header: 1, at line 1"; "comments: 1, at line 3"; "totals: 1, at line 5" ]
              (List.ofSeq report.RowsSkipped)
          Expect.stringContains (string report) "text in utf-8, separated by ';', cells A2:D5" "The summary"
      }

      test "years across may be written as floats, and a footnote is no part of one" {
          let years header choices = List.ofSeq (reading $"{header}\n0,0.1,0.2\n" (ratesWith choices)).Years
          equal [ 2019.0; 2020.0 ] (years "age,2019.0,2020.0" [])
          refused [ "relabel \"20201\"" ] (fun () -> years "age,2019,20201" [])
          equal [ 2019.0; 2020.0 ] (years "age,2019,20201" [ ReadOptions.relabel "20201" "2020" ])
          refused [ "years of birth" ] (fun () -> years "age\\birth_year,1950,1951" [])
      }

      test "ages over the last one across are not dropped" {
          let ages choices = List.ofSeq (reading "year,0,1,over 1\n2019,0.1,0.2,0.3\n" (ratesWith choices)).Ages
          refused [ "relabel \"over 1\"" ] (fun () -> ages [])
          for cure in [ ReadOptions.relabel "over 1" "2+"; ReadOptions.column "2+" "over 1" ] do
              equal [ 0.0; 1.0; 2.0 ] (ages [ cure ])
      }

      test "a title that speaks of births is refused until the years are explained" {
          for title in [ "Men born in"; "By year of birth"; "Period and cohort rates" ] do
              let text = $"{title}\nage,1950,1951\n0,0.1,0.2\n"
              refused [ "years of birth"; "ReadOptions.axis" ] (fun () -> reading text RateTable.read)
              let byCohort = reading text (ratesWith [ ReadOptions.axis TableAxis.Cohort ] >> RateTable.hazard "mx")
              equal 0.1 (byCohort.At(5.0, 1955.5))

          equal 0.1 (reading "Foreign-born men\nage,1950,1951\n0,0.1,0.2\n" (RateTable.read >> figure "mx"))
          equal 0.1 (reading "Men born in 1950\nage,mx\n0,0.1\n" (RateTable.read >> figure "mx"))
      }

      test "an age reached during the year is not taken for a completed one" {
          refused [ "age reached"; "less a half" ] (fun () ->
              ratesWith [ ReadOptions.column "age" "ARDY" ] (layout "age-reached.txt"))

          let shifted =
              RateTable.ofAges [ for age in 24.0 .. 36.0 -> age - 0.5, (if abs (age - 30.0) <= 5.0 then 0.15 else 0.0) ]
          close 1e-12 (0.15 * 5.5) (shifted |> RateTable.hazard "asfr" |> Hazard.integral 23.5 30.0)
      }

      test "a table that goes on beside itself is one table" {
          let continued = RateTable.read (layout "continued.csv")
          equal [ 0.002; 0.004; 0.005 ] [ for age in [ 2.5; 3.0; 4.0 ] -> at age "mx" continued ]
          equal [ "mx" ] (List.ofSeq continued.Columns)
      }

      test "ages without a heading are read under a header that is described, or by their letter" {
          let path = layout "blank-age.csv"
          let byLetter = ReadOptions.column "age" "A"
          refused [ "column \"age\" \"A\"" ] (fun () -> RateTable.read path)

          for choices, column in
              [ [ byLetter ], "C"
                [ byLetter; ReadOptions.column "men" "C" ], "men"
                [ byLetter; ReadOptions.withoutColumn "E" ], "qx"
                [ byLetter; ReadOptions.headerRows 2 ], "Males qx"
                [ ReadOptions.headerRows 2 ], "Males qx"
                [ ReadOptions.range "A3:C6" ], "qx" ] do
              equal 0.0004 (ratesWith choices path |> RateTable.matrix column).[1, 0]

          let numberedByR = "\"\",alder,mx\n\"1\",60,0.1\n\"2\",61,0.2\n"
          refused [ "ReadOptions.column \"age\"" ] (fun () -> reading numberedByR RateTable.read)
          let named = reading numberedByR (ratesWith [ ReadOptions.column "age" "alder" ])
          equal ([ 60.0; 61.0 ], [ "mx" ]) (List.ofSeq named.Ages, List.ofSeq named.Columns)
      }

      test "a table without a header is read by letters, from its first row" {
          let choices = [ ReadOptions.column "age" "B"; ReadOptions.column "mx" "C"; ReadOptions.where "A" "men" ]
          let men = reading "men,0,0.1\nmen,1,0.2\nwomen,0,0.3\n" (ratesWith choices)
          equal [| 0.1; 0.2 |] ((RateTable.matrix "mx" men).ToRowMajorArray())
      }

      test "a letter that could stand for a heading names no column" {
          refused [ "no column 'F'" ] (fun () ->
              reading "year,age,a,female,male,all\n2020,0,1,2,3,4\n" (RateTable.read >> figure "F"))
          equal 0.1 (reading "age,2016,2017,2018,2019,2020\n0,0.1,0.2,0.3,0.4,0.5\n" (RateTable.read >> figure "F"))
      }

      test "years down a matrix are not taken for ages" {
          let text = ",0,1\n2019,0.1,0.2\n2020,0.3,0.4\n"
          let periods = ReadOptions.axis TableAxis.Period
          refused [ "column \"year\" \"A\"" ] (fun () -> reading text (ratesWith [ periods ]))
          equal
              0.4
              (reading
                  text
                  (ratesWith [ periods; ReadOptions.column "year" "A" ] >> RateTable.forYear 2020 >> at 1.0 "mx"))
      }

      test "sheets of notes and contents are no tables" {
          let sheets =
              [ "Notes", [ [ ""; "About these rates" ]; [ ""; "They are made up" ] ]
                "Contents", [ [ ""; "Tables" ]; [ "1"; "Death rates" ] ]
                "Data", [ [ ""; "Death rates" ]; [ ""; "age"; "mx" ]; [ ""; "0"; "0.1" ] ] ]
          equal 0.1 (Forms.readingBytes (Forms.workbook sheets) (RateTable.read >> figure "mx"))
      }

      test "a second row of names is not taken for a row of units" {
          let text = "Age,Males,,Females,\n,lx,qx,lx,qx\n0,1000,0.005,1000,0.004\n"
          refused [ "headerRows 2" ] (fun () -> reading text RateTable.read)
          equal 0.004 (reading text (ratesWith [ ReadOptions.headerRows 2 ] >> figure "Females qx"))
      }

      test "a row with a figure withheld as x is not the header" {
          let table = reading "age,male,female\n0,0.01,x\n1,0.02,0.5\n" (ratesWith [])
          equal [| 0.01; 0.02 |] ((RateTable.matrix "male" table).ToRowMajorArray())
      } ]

[<Tests>]
let tests = testList "Rate layouts" (choosing @ closing @ layouts)
