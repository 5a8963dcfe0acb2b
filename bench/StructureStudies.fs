/// How the cost of an event grows with groups, links and space.
module Bench.StructureStudies

open System.Diagnostics
open PopSim
open PopSim.FSharp
open Bench.Models
open Bench.StructuredModels
open Bench.Timing

let private report (label: string) (horizon: float) (model: Model<'T>) (start: Population<'T>) : unit =
    let ready = start |> Simulation.until horizon model |> Simulation.seed 1
    let counts = ready.Run().Log.Events
    let events = float (counts |> Seq.sumBy _.Accepted)
    let seconds = (bestInTurn 1 [ fun () -> ready.Run() |> ignore ]).Head
    printfn
        $"%-34s{label} %5.2f{float (counts |> Seq.sumBy _.Proposed) / events} candidates and %5.0f{1e9 * seconds / events} ns an event"

let growth () : unit =
    for size in [ 1_000_000; 100_000; 10_000 ] do
        report $"network of {size:N0}" 300.0 contagion (networked size 1)

        if size = 1_000_000 then
            printfn $"Peak memory %.2f{float (Process.GetCurrentProcess().PeakWorkingSet64) / 2.0 ** 30.0} GiB"

    for size, groups in [ 10_000, 100; 100_000, 100; 1_000_000, 10; 1_000_000, 1000; 1_000_000, 100_000 ] do
        let start = Population.init size (fun i -> 0.0, i % groups)
        report
            $"{size:N0} in {groups:N0} patches"
            (1e6 / float size)
            (patches groups (float (size / groups)) Plain)
            start

    for size in [ 1e4; 1e5; 1e6 ] do
        let side = sqrt (size / 200.0)
        report $"{size:N0} plants" (2e6 / size) (plants side Structured) (sown side 1)

    for leaves in [ 1000; 100_000 ] do
        let star =
            Population.init (leaves + 1) (fun i -> 0.0, (if i % 2 = 1 then I else S))
            |> Population.link contacts [ for leaf in 1..leaves -> 0, leaf ]
        report $"a hub of {leaves:N0}" 300.0 contagion star
