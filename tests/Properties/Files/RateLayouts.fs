/// Tables of rates as they are really laid out. Each refusal is followed by the cure that it names.
module Tests.RateLayouts

open Expecto
open PopSim
open PopSim.FSharp
open Tests.Reading

let private table name = RateTable.read (awkward name)
let private at age column table = table |> RateTable.hazard column |> Hazard.at age
let private figure column table = (RateTable.matrix column table).[0, 0]
let private survival until (hazard: Hazard) = exp -(Hazard.integral 0.0 until hazard)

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
          close 1e-12 (0.9 * 0.8) (abridged |> RateTable.hazardFromProbabilities "qx" |> survival 5.0)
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
          refused [ "'2021 estimate'"; "ReadOptions.column \"2021\""; "withoutColumn" ] (fun () ->
              reading odd RateTable.read)
          equal
              0.3
              (reading
                  odd
                  (ratesWith [ ReadOptions.column "2021" "2021 estimate" ] >> RateTable.forYear 2021 >> at 0.0 "mx"))
          let rest = reading odd (ratesWith [ ReadOptions.withoutColumn "2021 estimate" ])
          equal ([ 2019.0; 2020.0 ], [ "2021 estimate" ]) (List.ofSeq rest.Years, List.ofSeq rest.Report.ColumnsSkipped)
          refused [ "'90 et plus'" ] (fun () -> reading "year,70,80,90 et plus\n2019,0.1,0.2,0.3\n" RateTable.read)
      }

      test "durations and cohorts are refused until the axis is named" {
          refused [ "not calendar years"; "ReadOptions.axis" ] (fun () -> table "select-durations.csv")
          let select = ratesWith [ ReadOptions.axis TableAxis.Duration ] (awkward "select-durations.csv")
          refused [ "forAges" ] (fun () -> RateTable.hazard "q" select)
          let issuedAt61 = select |> RateTable.forAges 61.0 61.0 |> RateTable.hazard "q"
          equal [ 0.003; 0.005; 0.03 ] [ for duration in [ 0.5; 1.5; 2.5 ] -> issuedAt61.At(40.0, 2020.0, duration) ]
          warns [ "endAt" ] issuedAt61.Warnings
          quiet (select |> RateTable.forAges 61.0 61.0 |> RateTable.endAt 3.0 |> RateTable.hazard "q").Warnings
          equal 0.005 (ratesWith [ ReadOptions.axis TableAxis.Group ] (awkward "select-durations.csv") |> at 61.0 "2")
          equal
              0.03
              ((ratesWith [ ReadOptions.axis TableAxis.Period ] (awkward "select-durations.csv")
                |> RateTable.hazard "q")
                  .At(61.0, 3.0))

          refused [ "cohort"; "ReadOptions.axis" ] (fun () -> table "cohort-rates.txt")
          let cohorts = ratesWith [ ReadOptions.axis TableAxis.Cohort ] (awkward "cohort-rates.txt")
          equal 0.01 ((RateTable.hazard "female" cohorts).At(1.5, 1902.75))
          equal 0.01 (cohorts |> RateTable.forYear 1901 |> at 1.5 "female")
          refused [ "cohort" ] (fun () -> reading "age\\cohort,1900,1901\n0,0.1,0.2\n" RateTable.read)
      } ]

let private closing =
    let probabilities = RateTable.hazardFromProbabilities "qx"

    [ test "an open class with a probability of 1 takes its rate from the table, or warns" {
          let hazard = table "open-class-q1.csv" |> probabilities
          close 1e-9 5.0 (Hazard.lifeExpectancy 85.0 hazard)
          quiet hazard.Warnings
          close
              1e-9
              4.0
              (reading
                  "age,qx,ex\n80-84,0.3,7\n85+,1,4\n"
                  (RateTable.read >> probabilities >> Hazard.lifeExpectancy 85.0))
          warns
              [ "probability of 1"; "mx" ]
              (reading "age,qx\n80-84,0.3\n85+,1\n" (RateTable.read >> probabilities)).Warnings
      }

      seeded "a table that closes with a probability of 1 warns, in its hazard and in a run" (fun rng ->
          let hazard = table "closed-table-q1.csv" |> probabilities
          warns [ "from age 9"; "maxAge" ] hazard.Warnings
          let run model = Population.init 100 (fun _ -> 7.0, ()) |> runOn Engine.Lifelines rng 5.0 model
          warns [ "from age 9" ] (run (model { death "death" { rate hazard } })).Warnings
          let shorter = table "closed-table-q1.csv" |> RateTable.forAges 7.0 8.0 |> probabilities
          let closed =
              run (
                  model {
                      maxAge 10.0
                      death "death" { rate shorter }
                  }
              )
          equal (0, []) (closed.Population.Alive, List.ofSeq closed.Warnings))

      onEach everyEngine "nobody survives the first of several probabilities of 1" (fun engine rng ->
          let hazard = table "several-q1.csv" |> probabilities
          List.iter2 (close 1e-12) [ 0.75; 0.375; 0.0 ] [ for age in [ 8.0; 9.0; 10.0 ] -> survival age hazard ]
          let run =
              Population.init 500 (fun _ -> 7.0, ())
              |> runOn engine rng 3.0 (model { death "death" { rate hazard } })
          equal 0 run.Population.Alive)

      test "taking probabilities for rates, or rates for probabilities, warns" {
          warns [ "hazardFromProbabilities" ] (table "open-class-q1.csv" |> RateTable.hazard "qx").Warnings
          warns [ "central rate" ] (table "open-class-q1.csv" |> RateTable.hazardFromProbabilities "mx").Warnings
      } ]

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
          equal [ 0.0; 1.0 ] (List.ofSeq coded.Ages)
          warns [ "999" ] coded.Warnings
      }

      test "an age that an even table lacks is warned of, and classes that are meant to differ are not" {
          let warningsOf (ages: string list) =
              let text = "age,value\n" + String.concat "" [ for age in ages -> $"{age},0.5\n" ]
              [ (reading text RateTable.read).Warnings; (reading text Pyramid.read<unit>).Warnings ]
          let labels (ages: int list) = List.map string ages

          for ages, lost in [ [ 0..20 ], 1; [ 0..20 ], 9; [ 0..20 ], 19; [ 0..5..90 ], 45 ] do
              warningsOf (labels (List.except [ lost ] ages)) |> List.iter (warns [ $"no age {lost},"; "Add" ])

          warningsOf (labels [ 0..7 ] @ [ "8" ] @ labels [ 10..20 ]) |> List.iter (warns [ "as 8-9" ])
          warningsOf (labels [ 0..7 ] @ [ "8-9" ] @ labels [ 10..20 ]) |> List.iter quiet

          for ages in [ 0 :: 1 :: [ 5..5..90 ]; 0 :: [ 15..50 ]; [ 0..84 ] @ [ 85..5..100 ]; [ 0; 1; 5; 6 ] ] do
              warningsOf (labels ages) |> List.iter quiet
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

      test "a header with other names is found by a name or by a range" {
          let text = "Dødelighed\nAlder;Rate\n0;0,5\n"
          refused [ "'Dødelighed'"; "ReadOptions.column"; "ReadOptions.range" ] (fun () -> reading text RateTable.read)
          quiet (reading text (ratesWith [ ReadOptions.column "age" "alder" ])).Warnings
          let guessed = reading text (ratesWith [ ReadOptions.range "2:" ])
          equal 0.5 (figure "rate" guessed)
          warns [ "'Alder'" ] guessed.Warnings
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
          Expect.stringContains (string report) "text in utf-8, separated by ';'" "The summary"
      }

      test "years across may be written as floats, and a footnote is no part of one" {
          let years header choices = List.ofSeq (reading $"{header}\n0,0.1,0.2\n" (ratesWith choices)).Years
          equal [ 2019.0; 2020.0 ] (years "age,2019.0,2020.0" [])
          refused [ "column \"2020\" \"20201\"" ] (fun () -> years "age,2019,20201" [])
          equal [ 2019.0; 2020.0 ] (years "age,2019,20201" [ ReadOptions.column "2020" "20201" ])
          refused [ "years of birth" ] (fun () -> years "age\\birth_year,1950,1951" [])
      }

      test "ages over the last one across are not dropped" {
          let ages choices = List.ofSeq (reading "year,0,1,over 1\n2019,0.1,0.2,0.3\n" (ratesWith choices)).Ages
          refused [ "column \"2+\" \"over 1\"" ] (fun () -> ages [])
          equal [ 0.0; 1.0; 2.0 ] (ages [ ReadOptions.column "2+" "over 1" ])
      }

      test "a row with a figure withheld as x is not the header" {
          let table = reading "age,male,female\n0,0.01,x\n1,0.02,0.5\n" (ratesWith [])
          equal [| 0.01; 0.02 |] ((RateTable.matrix "male" table).ToRowMajorArray())
      } ]

[<Tests>]
let tests = testList "Rate layouts" (choosing @ closing @ layouts)
