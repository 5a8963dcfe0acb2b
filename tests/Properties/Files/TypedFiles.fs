/// Parquet and workbooks as other programs write them.
module Tests.TypedFiles

open System
open System.IO
open Expecto
open PopSim
open PopSim.FSharp
open Tests.Forms
open Tests.Reading

type Policy = { Male: bool; Cover: string; Salary: float option; Children: int }

/// What every file in Data/written holds.
let private expected =
    [ for i in 0..39 ->
          Life(
              CalendarYears.FromDate(DateTime(1950 + i, 1 + i % 12, 1 + i % 28)),
              { Male = i >= 17
                Cover = [ "None"; "Basic"; "Full" ][i % 3]
                Salary = (if i % 5 = 0 then None else Some(1000.0 + 0.25 * float i))
                Children = i % 4 },
              End = (if i % 3 = 0 then CalendarYears.FromDate(DateTime(2020, 1 + i % 12, 15)) else infinity),
              Departed = (i % 6 = 0)
          ) ]
    |> Population.ofLivesAt 2025.0

let private policies choices path = livesWith<Policy> (ReadOptions.date 2025.0 :: choices) path

/// Calls the body with a Parquet file that Arrow's own writer has made from arrays.
let private withParquet (columns: (string * Array) list) body =
    withScratch (fun path ->
        let schema = [| for name, values in columns -> ParquetSharp.Column(values.GetType().GetElementType(), name) |]
        use writer = new ParquetSharp.ParquetFileWriter(path, schema)
        let rows = writer.AppendRowGroup()

        for _, values in columns do
            match values with
            | :? (string[]) as texts -> rows.NextColumn().LogicalWriter<string>().WriteBatch texts
            | :? (bool[]) as truths -> rows.NextColumn().LogicalWriter<bool>().WriteBatch truths
            | :? (DateTime[]) as dates -> rows.NextColumn().LogicalWriter<DateTime>().WriteBatch dates
            | numbers -> rows.NextColumn().LogicalWriter<float>().WriteBatch(numbers :?> float[])

        writer.Close()
        body path)

[<Tests>]
let tests =
    testList
        "Typed files"
        [ for path in Directory.GetFiles(dataFile "written") do
              test $"the same lives are read from {Path.GetFileName path}" {
                  equal (contents expected) (contents (policies [] path))

                  for column, value, count in
                      [ "cover", "None", 14; "male", "true", 23; "children", "3", 10; "birth", "1950-01-01", 1 ] do
                      equal count (policies [ ReadOptions.where column value ] path).Count
              }

          for name in [ "pyarrow.parquet"; "openpyxl.xlsx" ] do
              seeded $"a damaged copy of {name} is the same data, or is refused" (fun rng ->
                  let whole = File.ReadAllBytes(dataFile $"written/{name}")

                  // Parquet has no checksum of the column names and types at its end. Saved populations add their own.
                  let covered =
                      if name.EndsWith "xlsx" then
                          whole.Length
                      else
                          whole.Length - 8 - BitConverter.ToInt32(whole, whole.Length - 8)
                  sameOrRefused rng 300 covered whole (policies [] >> contents))

          test "booleans and dates are read in every encoding of Parquet" {
              equal
                  20
                  (Population.readParquet<unit>(awkward "run-length-bools.parquet").Lives()
                   |> Seq.filter _.Departed
                   |> Seq.length)
              equal
                  [ true; false; true ]
                  [ for p in traitsOf (Population.readParquet<{| Male: bool |}>(awkward "page-v2.parquet")) -> p.Male ]
              equal 30 (livesWith<unit> [ ReadOptions.date 2025.0 ] (awkward "duckdb-v2-dates.parquet")).Count
              equal
                  [ 2000.0 ]
                  (birthsOf (livesWith<unit> [ calendar; ReadOptions.date 2025.0 ] (awkward "zoned-date.parquet")))
          }

          test "padded and empty text in Parquet reads as in CSV" {
              let columns: (string * Array) list =
                  [ "birth", [| -3.0; -4.0; -5.0 |]
                    "death", [| -1.0; -1.0; -1.0 |]
                    "state", [| "killed"; "died  "; "" |]
                    "town", [| "York"; "York "; "Bath" |] ]

              withParquet columns (fun path ->
                  let status = ReadOptions.status "state" [ "killed"; "died" ]
                  let york = livesWith<unit> [ status; ReadOptions.where "town" "York" ] path
                  equal [ false; false ] [ for life in york -> life.Departed ]
                  equal 2 (livesWith<unit> [ status; ReadOptions.where "town" "York " ] path).Count
                  refused [ "status is missing" ] (fun () -> livesWith<unit> [ status ] path))
          }

          test "typed cells meet filters and gaps as their text would" {
              let columns: (string * Array) list =
                  [ "birth", [| DateTime(1960, 1, 2); DateTime(1960, 2, 1); DateTime(1970, 1, 1) |]
                    "years", [| 1.0; 1.0; 1.0 |]
                    "dead", [| true; false; false |]
                    "joined", [| 20200101.0; nan; nan |] ]

              withParquet columns (fun path ->
                  let read choices =
                      livesWith<{| Joined: float option |}>
                          (ReadOptions.calendarDates DateOrder.MonthFirst :: choices)
                          path
                  let joined choices =
                      [ for p in
                            traitsOf (read (ReadOptions.date 2025.0 :: ReadOptions.withoutColumn "dead" :: choices)) ->
                            p.Joined ]
                  equal [ Some 2020.0; None; None ] (joined [])
                  equal [ Some 2020.0 ] (joined [ ReadOptions.whereNot "joined" "NaN" ])
                  equal [ Some 2020.0 ] (joined [ ReadOptions.where "birth" "01.02.1960" ])

                  let survivors =
                      [ ReadOptions.column "entry" "birth"
                        ReadOptions.followUp "years" 1.0
                        ReadOptions.status "dead" [ "1" ]
                        ReadOptions.where "joined" "NaN" ]
                  quiet (read survivors).Warnings)
          }

          test "a column that is not in use is never in the way" {
              for name in [ "unused-half.parquet"; "unused-long-text.parquet" ] do
                  let lives = Population.readParquet<{| X: float |}>(awkward name)
                  equal (3, [ "h" ]) (lives.Count, List.ofSeq lives.Report.ColumnsSkipped)

              refused [ "'tags'"; "list" ] (fun () ->
                  livesWith<{| Tags: string |}> [] (dataFile "written/pyarrow-v2.parquet"))
              refused [ "ReadOptions.range" ] (fun () ->
                  livesWith<unit> [ ReadOptions.range "2:" ] (awkward "page-v2.parquet"))
          }

          test "an error or a formula without a result is not a missing value" {
              refused [ "line 2"; "'death'"; "#REF!" ] (fun () -> Population.readCsv<unit>(awkward "error-cells.xlsx"))
              refused [ "line 2"; "never worked out" ] (fun () ->
                  Population.readCsv<unit>(awkward "uncached-formula.xlsx"))
              equal 3 (livesWith<{| X: int |}> [ ReadOptions.withoutColumn "death" ] (awkward "error-cells.xlsx")).Alive
              refused [ "line 4"; "'death'"; "#REF!" ] (fun () -> Population.readCsv<unit>(awkward "error-cells.xls"))
              quiet (policies [] (dataFile "written/xlwt.xls")).Warnings
          }

          test "numbers kept as text follow the decimal mark" {
              let read choices = livesWith<{| X: float |}> choices (awkward "text-numbers.xlsx")
              equal [ 1.234; 2.5 ] [ for p in traitsOf (read [ ReadOptions.decimalMark ',' ]) -> p.X ]
              refused [ "'1,234'"; "decimalMark" ] (fun () -> read [])
              quiet (read [ ReadOptions.decimalMark '.' ]).Warnings
          }

          test "a hidden sheet is read only by name" {
              equal [ -10.0 ] (birthsOf (Population.readCsv<unit>(awkward "hidden-sheet.xlsx")))
              equal [ -99.0 ] (birthsOf (livesWith<unit> [ ReadOptions.sheet "old" ] (awkward "hidden-sheet.xlsx")))
          }

          test "a file is not written under the name of another format" {
              withScratch (fun path ->
                  refuses<ArgumentException, _> [ ".csv" ] (fun () -> Csv.write $"{path}.parquet" [ 1 ])
                  refuses<ArgumentException, _> [ ".csv" ] (fun () -> Population.writeCsv $"{path}.XLSX" expected)
                  refuses<ArgumentException, _> [ ".parquet" ] (fun () ->
                      Population.writeParquet $"{path}.csv" expected)
                  Expect.isEmpty (Directory.GetFiles(Path.GetDirectoryName path)) "Nothing is written")
          }

          test "a label merged over rows holds for each of them" {
              let path = awkward "merged-labels.xlsx"
              equal 3.0 (totalWith [ ReadOptions.where "year" "2019"; ReadOptions.where "sex" "male" ] path)
              equal 26.0 (totalWith [ ReadOptions.where "year" "2020"; ReadOptions.addUp "sex" ] path)
          }

          test "an error in the header is not passed over" {
              refused [ "column C"; "never worked out" ] (fun () -> RateTable.read (awkward "formula-in-header.xlsx"))
          }

          test "a single-precision number is the decimal that it stands for" {
              let path = awkward "single-and-infinite.parquet"
              let choices = [ ReadOptions.where "dose" "0.1"; ReadOptions.withoutColumn "death" ]
              equal [ -30.1 ] (birthsOf (livesWith<unit> choices path))
          }

          test "an infinite date is not taken for damage" {
              refused [ "'death'"; "infinite date" ] (fun () ->
                  livesWith<unit> [] (awkward "single-and-infinite.parquet"))
          } ]
