/// Encodings, packed files and far-flung workbooks; and the places that PopSim writes to.
module Tests.Formats

open System
open System.Diagnostics
open System.IO
open System.IO.Compression
open System.Text
open System.Threading
open Expecto
open PopSim
open PopSim.Core.Files
open PopSim.FSharp
open Tests.Forms
open Tests.Reading

let private towns choices bytes =
    readingBytes bytes (livesWith<{| Town: string |}>(ReadOptions.date 0.0 :: choices))
    |> traitsOf
    |> List.map _.Town

let private figures (table: RateTable) = List.ofSeq ((RateTable.matrix "mx" table).Column 0)

let private gzip (text: string) =
    use bytes = new MemoryStream()

    do
        use packer = new GZipStream(bytes, CompressionLevel.Optimal)
        packer.Write(Encoding.UTF8.GetBytes text)

    bytes.ToArray()

let private zip (name: string) =
    use bytes = new MemoryStream()

    do
        use archive = new ZipArchive(bytes, ZipArchiveMode.Create)
        archive.CreateEntry name |> ignore

    bytes.ToArray()

let private readers =
    [ test "text is UTF-8 unless a mark or the user says otherwise" {
          let polish = [| yield! "age,town\n30,"B; 0xA3uy; 0xF3uy; byte 'd'; 0x9Fuy |]
          refused [ "line 2"; "ReadOptions.encoding" ] (fun () -> towns [] polish)
          equal [ "Łódź" ] (towns [ ReadOptions.encoding "windows-1250" ] polish)
          equal [ "Köln" ] (towns [] [| yield! Encoding.UTF8.GetBytes "age,town,note\n30,Köln,"; 0xE9uy |])

          let unmarked = Encoding.Unicode.GetBytes "age,town\n30,Köln"
          refused [ "ReadOptions.encoding \"utf-16\"" ] (fun () -> towns [] unmarked)
          equal [ "Köln" ] (towns [ ReadOptions.encoding "utf-16" ] unmarked)
      }

      test "a real replacement character is text like any other" {
          equal [ "K\uFFFDln" ] (towns [] (Encoding.UTF8.GetBytes "age,town\n30,K\uFFFDln"))

          withScratch (fun path ->
              Population.writeCsv path (allOf 1 "K\uFFFDln")
              equal [ "K\uFFFDln" ] (traitsOf (Population.readCsv<string> path)))
      }

      test "gzip is read whole, in one member or several, or refused" {
          let packed = gzip "age,mx\n0,0.01\n1,0.002\n"
          equal [ 0.01; 0.002 ] (figures (readingBytes packed RateTable.read))
          equal [ 0.01; 0.002; 0.5 ] (figures (readingBytes (Array.append packed (gzip "2,0.5\n")) RateTable.read))

          for length in 2 .. packed.Length - 1 do
              refused [ "cut short" ] (fun () -> readingBytes (Array.take length packed) RateTable.read)
      }

      test "a folder of Parquet files is one table, with the columns that its folders name" {
          withScratch (fun folder ->
              let add (name: string) (ages: float list) =
                  let path = Path.Combine(folder, name)
                  Directory.CreateDirectory(Path.GetDirectoryName path) |> ignore
                  ParquetFile.write path [ for age in ages -> {| Age = age |} ]

              add "town=New%20York/part-10.parquet" [ 4.0 ]
              add "town=New%20York/part-2.parquet" [ 3.0 ]
              add "town=Bath/part-0.parquet" [ 1.0; 2.0 ]
              add "town=Bath/part-1.parquet" []
              add "_temporary/part-0.parquet" [ 99.0 ]
              let lives = Population.readParquet<{| Town: string |}> folder
              equal [ -1.0; -2.0; -3.0; -4.0 ] (birthsOf lives)
              equal [ "Bath"; "Bath"; "New York"; "New York" ] [ for own in traitsOf lives -> own.Town ]
              add "stray.parquet" [ 5.0 ]
              refused [ "other columns" ] (fun () -> Population.readParquet<unit> folder))
      }

      test "a format that is not read is named" {
          for words, bytes in
              [ "xlsb", zip "xl/workbook.bin"
                "ods", zip "content.xml"
                "archive of 'a.csv'", zip "a.csv"
                "empty", [||] ] do
              refused [ words ] (fun () -> readingBytes bytes RateTable.read)
              refused [ words ] (fun () -> readingBytes bytes Population.readCsv<unit>)

          refused [ "Strict Open XML" ] (fun () -> RateTable.read (awkward "strict.xlsx"))

          refused [ "native library" ] (fun () ->
              BinaryFormat.Read<int>(
                  "a",
                  "Parquet",
                  fun () -> raise (TypeInitializationException("", DllNotFoundException()))
              ))
      }

      test "dates from 1904 and the periods of pandas give their own years" {
          let firstBirth name = List.head (birthsOf (livesWith<unit> [ ReadOptions.date 2025.0 ] (awkward name)))
          equal [ 1960.5; 1960.0 ] (List.map firstBirth [ "dates-1904.xlsx"; "periods.parquet" ])
          let styled =
              livesWith<{| Town: string; X: float; Y: int |}>
                  [ ReadOptions.date 2025.0 ]
                  (awkward "number-formats.xlsx")
          equal ([ 1960.5 ], [ {| Town = "New York"; X = 2.5; Y = 3 |} ]) (birthsOf styled, traitsOf styled)
      }

      test "a cell far from the table costs no more than a near one" {
          let before = GC.GetAllocatedBytesForCurrentThread()
          equal [ 0.01; 0.002 ] (figures (RateTable.read (awkward "far-blank.xlsx")))
          refused [ "XFD"; "Delete" ] (fun () -> RateTable.read (awkward "far-value.xlsx"))
          Expect.isLessThan (GC.GetAllocatedBytesForCurrentThread() - before) 50_000_000L "Bytes allocated"
      }

      test "deeply nested XML is refused" {
          let nested = String.replicate 300_000 "<a>" + String.replicate 300_000 "</a>"
          refused [ "nested" ] (fun () -> reading $"<XTbML>{nested}</XTbML>" RateTable.read)
          refused [ "nested" ] (fun () ->
              readingBytes (workbook [ $"x'>{nested}</sheet><sheet name='y", [] ]) RateTable.read)
      }

      test "reading can be cancelled, in every format" {
          let read = ratesWith [ ReadOptions.cancellation (CancellationToken true) ]

          for bytes in [ "age,mx\n0,1"B; gzip "age,mx\n0,1"; workbook [ "a", [ [ "age"; "mx" ] ] ]; "<XTbML/>"B ] do
              refuses<OperationCanceledException, _> [] (fun () -> readingBytes bytes read)
      } ]

let private rows = [ {| Age = 1; Town = "a,b" |} ]

let private onUnix name (body: string -> unit) =
    test name { if OperatingSystem.IsWindows() then skiptest "It needs Unix" else withScratch body }

let private writers =
    [ test "a file named .tsv has tabs, and reads back" {
          withScratch (fun path ->
              Csv.write $"{path}.tsv" rows
              equal "age\ttown\n1\ta,b\n" (File.ReadAllText $"{path}.tsv")
              Population.writeCsv $"{path}.TSV" (allOf 2 "a\tb,c")
              Expect.stringStarts (File.ReadAllText $"{path}.TSV") "id\tparent\t" "The header"
              equal [ "a\tb,c"; "a\tb,c" ] (traitsOf (Population.readCsv<string> $"{path}.TSV")))
      }

      test "a report does not take the place of data" {
          withScratch (fun path ->
              File.WriteAllText($"{path}.csv", "members")
              refuses<ArgumentException, _> [ ".html" ] (fun () -> PopSim.Plotly.Report.save $"{path}.csv" "Title" [])
              equal "members" (File.ReadAllText $"{path}.csv"))
      }

      onUnix "a named pipe is written to" (fun path ->
          use maker = Process.Start("mkfifo", [ path ])
          maker.WaitForExit()

          for write, start in [ Csv.write, "age,town"; ParquetFile.write, "PAR1" ] do
              let received =
                  Tasks.Task.Run(fun () ->
                      use reader =
                          new StreamReader(File.Open(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite))
                      reader.ReadToEnd())

              write path rows
              equal 0L (FileInfo path).Length
              Expect.stringStarts received.Result start "What came through")

      onUnix "a link stays a link, and a file keeps its permissions" (fun path ->
          let own = UnixFileMode.UserRead ||| UnixFileMode.UserWrite
          File.CreateSymbolicLink($"{path}.csv", "table") |> ignore
          Csv.write $"{path}.csv" [ 1 ]
          File.SetUnixFileMode(path, own)
          Csv.write $"{path}.csv" rows
          equal ("table", own) ((FileInfo $"{path}.csv").LinkTarget, File.GetUnixFileMode path)
          Expect.stringStarts (File.ReadAllText path) "age,town" "The target")

      test "Parquet on a full disk gives the disk's own error" {
          use full =
              { new MemoryStream() with
                  override _.Write(_: byte[], _, _) = raise (IOException "No space left on device") }

          refuses<IOException, _> [ "No space left on device" ] (fun () ->
              ParquetWriter.Write(full, [| Column("x", CellKind.Number) |], [ [| box 1.0 |] ]))
      } ]

[<Tests>]
let tests = testList "Formats" (readers @ writers)
