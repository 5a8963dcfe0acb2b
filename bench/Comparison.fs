/// Times this build against another, on one thread. Each runs in a process of its own, and they take turns, so that a
/// slow spell of the machine falls on both.
module Bench.Comparison

open System
open System.Diagnostics
open System.IO
open System.Text.RegularExpressions
open Bench.Workloads

let private rounds: int = 3

/// The cost of each run on one thread; none if the build lacks the workload, its form or its data.
let private costs (workload: Workload) (folder: string) (arguments: string list) : float list =
    let info = ProcessStartInfo("dotnet", Path.Combine(folder, "Bench.dll") :: workload.Name :: arguments)
    info.RedirectStandardOutput <- true
    info.RedirectStandardError <- true
    use running = Process.Start info
    let errors = running.StandardError.ReadToEndAsync()
    let output = running.StandardOutput.ReadToEnd()
    running.WaitForExit()

    if errors.Result.Contains "Unknown argument" then
        []
    elif running.ExitCode <> 0 then
        failwith $"The benchmark in {folder} ended with code {running.ExitCode}.\n{errors.Result}"
    else
        // Its table has only medians. The file has rows of workload,form,threads,seconds,accepted.
        let path = Regex.Match(output, "Every run is in (.*)").Groups[1].Value.Trim()

        [ for row in File.ReadAllLines path |> Array.map _.Split(',') do
              if row[2] = "1" then
                  if workload.PerEvent then 1e9 * float row[3] / float row[4] else float row[3] ]

let private compareRow (other: string) (runs: int) (workload: Workload) (form: string) : unit =
    let arguments = [ $"--{form}"; "--runs"; string runs ] // Every build knows these.
    let theirs () = costs workload other arguments
    let ours () = costs workload AppContext.BaseDirectory (arguments @ [ "--threads"; "1" ])

    match theirs () with
    | [] -> printfn "%-12s %-10s left out: the other build does not run it" workload.Name form
    | first ->
        let turns = [ for round in 1..rounds -> (if round = 1 then first else theirs ()), ours () ]
        let theirBest = turns |> List.collect fst |> List.min
        let ourBest = turns |> List.collect snd |> List.min
        let units = if workload.PerEvent then "ns/event" else "seconds"
        printfn "%-12s %-10s %-8s %10.4f %10.4f %10.3f" workload.Name form units theirBest ourBest (ourBest / theirBest)

/// Prints each side's best run. The folder holds the other build's Bench.dll.
let against (other: string) (runs: int) (workloads: Workload list) (forms: string list) : unit =
    if not (File.Exists(Path.Combine(other, "Bench.dll"))) then
        failwith $"There is no Bench.dll in '{other}'. Give the folder artifacts/bin/Bench/release of another checkout."

    printfn "workload     form       best in       other       this this/other"

    for workload in workloads do
        for form in forms do
            compareRow other runs workload form
