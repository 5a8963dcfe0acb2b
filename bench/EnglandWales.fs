/// The England and Wales tables. Their licence keeps them out of this repository.
module Bench.EnglandWales

open System
open System.IO
open PopSim
open PopSim.FSharp

let folder: string =
    match Environment.GetEnvironmentVariable "POPSIM_SHARED" with
    | null -> Path.Combine(__SOURCE_DIRECTORY__, "..", "..", "shared")
    | shared -> shared
    |> fun shared -> Path.GetFullPath(Path.Combine(shared, "data", "england-wales"))

let isPresent: bool = Directory.Exists folder

let whereFrom: string =
    $"The England and Wales tables are not in {folder}. They are ONS and Human Mortality Database figures, "
    + "distributed with the R package IBMPopSim 1.1.0; docs/performance.md lists the files."

/// The rows of a file, with TRUE as 1 and FALSE as 0.
let rows (file: string) : float[][] =
    let number (cell: string) : float =
        match cell.Trim '"' with
        | "TRUE" -> 1.0
        | "FALSE" -> 0.0
        | "NA" -> nan
        | digits -> float digits

    File.ReadAllLines(Path.Combine(folder, file))[1..]
    |> Array.map (fun line -> line.Split ',' |> Array.map number)

let drawn<'T> (file: string) (size: int) (seed: int) : Population<'T> =
    Pyramid.read<'T>(Path.Combine(folder, file)) |> Pyramid.sample (Rng seed) size
