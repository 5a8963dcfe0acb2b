namespace PopSim.FSharp

open PopSim

/// Tidy CSV that R and pandas read. A failed write leaves any old file whole.
[<RequireQualifiedAccess>]
module Csv =
    /// One row for each record and one column for each field: your own, or a table's cells, classes, rows or years.
    let write (path: string) (rows: seq<'Row>) : unit = Csv.Write<'Row>(path, rows)

/// Tidy Parquet that R and pandas read. A failed write leaves any old file whole.
[<RequireQualifiedAccess>]
module ParquetFile =
    /// The rows and columns of Csv.write, with their types.
    let write (path: string) (rows: seq<'Row>) : unit = ParquetFile.Write<'Row>(path, rows)
