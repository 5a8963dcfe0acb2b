/// What a short script pays. It needs the packages, from the target pack.
module Bench.ColdStart

open System
open System.Diagnostics
open System.IO
open MathNet.Numerics.Statistics
open Bench.Workloads

/// The seconds of each call in a fresh dotnet fsi. Every result is checked.
let private script (calls: int) : float[] =
    let arguments = [ "fsi"; Path.Combine(__SOURCE_DIRECTORY__, "human.fsx"); EnglandWales.folder; string calls ]
    use running = Process.Start(ProcessStartInfo("dotnet", arguments, RedirectStandardOutput = true))
    let lines = running.StandardOutput.ReadToEnd().Split('\n', StringSplitOptions.RemoveEmptyEntries)
    running.WaitForExit()

    if running.ExitCode <> 0 then
        failwith "human.fsx failed. Run the target pack first."

    let human = all |> List.find (fun workload -> workload.Name = "human")

    [| for line in lines do
           let figures = line.Split ' ' |> Array.map float
           faults human { Accepted = 0L; Checks = figures[1], figures[2] } |> List.iter failwith
           figures[0] |]

let study () : unit =
    script 1 |> ignore // Restores the packages.
    let runs = [ for _ in 1..5 -> script 20 ]
    let first = runs |> Seq.map Array.head |> Statistics.Median
    let warm = runs |> Seq.collect (Array.skip 10) |> Statistics.Median
    printfn $"First call %.3f{first} s, warm %.3f{warm} s, ratio %.2f{first / warm}"
    printfn $"Whole script, with one call: %.1f{(Timing.inTurn 5 [ fun () -> script 1 |> ignore ]).Head} s"
