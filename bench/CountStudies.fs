/// The cost of a jump, and the cost and error of the approximate methods.
module Bench.CountStudies

open System
open MathNet.Numerics.Statistics
open PopSim
open PopSim.FSharp
open Bench.Models
open Bench.Timing

let private jumpsOf (path: CountPath) : float = float (path.Events |> Seq.sumBy _.Accepted)

/// Gillespie's method for logistic growth, with nothing checked or recorded.
let private byHand (rng: Rng) (horizon: float) : int64 =
    let mutable time, x, events = 0.0, 1000.0, 0L

    while time < horizon do
        let births = x
        let total = births + x * x / 1000.0
        time <- time + rng.Exponential total
        x <- if rng.NextDouble() * total < births then x + 1.0 else x - 1.0
        events <- events + 1L

    events

let logistic () : unit =
    let X, horizon = Species "X", 5000.0

    let model =
        counts {
            transition "birth" {
                change X 1
                rate (fun x -> x[X])
            }
            transition "death" {
                change X -1
                rate (fun x -> let n = x[X] in n * n / 1000.0)
            }
        }

    let ready =
        Counts.init [ X, 1000 ]
        |> Counts.until horizon model
        |> Counts.grid [ 0.0 .. 100.0 .. horizon ]
        |> Counts.seed 1
    let before = GC.GetAllocatedBytesForCurrentThread()
    let events = jumpsOf (ready.Run())
    let bytes = float (GC.GetAllocatedBytesForCurrentThread() - before)
    let handEvents = float (byHand (Rng 1) horizon)
    let seconds = inTurn 9 [ (fun () -> ready.Run() |> ignore); (fun () -> byHand (Rng 1) horizon |> ignore) ]
    let ours, hand = events / seconds[0], handEvents / seconds[1]
    printfn
        $"counts: %.1f{ours / 1e6} million events/s, by hand %.1f{hand / 1e6}, ratio %.2f{hand / ours}; %.4f{bytes / events} bytes/event"

let rings () : unit =
    for form in [ Structured; Plain ] do
        let runs =
            [ for size in [ 10; 100; 1000 ] -> CountModels.ring form size 200.0 |> Counts.grid [] |> Counts.seed 1 ]
        let seconds = bestInTurn 7 [ for ready in runs -> fun () -> ready.Run() |> ignore ]
        let costs = List.map2 (fun (ready: CountSimulation) time -> 1e9 * time / jumpsOf (ready.Run())) runs seconds
        printfn
            $"{form}: %.0f{costs[0]}, %.0f{costs[1]} and %.0f{costs[2]} ns a jump for 10, 100 and 1,000; ratio %.2f{costs[2] / costs[0]}"

    let empty = GC.GetTotalMemory true
    let path = CountModels.ring Structured 100 200.0 |> Counts.seed 1 |> Counts.run
    printfn $"A full path of 100 species holds %.1f{float (GC.GetTotalMemory true - empty) / jumpsOf path} bytes a jump"

let private leaping: CountMethod = CountMethod.ApproximateTauLeaping 0.03

let private finals (runs: int) (method: CountMethod) (species: Species) (ready: CountSimulation) : float[] =
    let ready = ready |> Counts.method method |> Counts.grid []
    Array.init runs (fun seed -> (ready |> Counts.seed seed |> Counts.run).Final[species])

let private expression () : unit =
    let proteins (runs: int) (method: CountMethod) : float[] =
        finals runs method CountModels.protein CountModels.expression
    let seconds =
        bestInTurn 5 [ for method in [ CountMethod.Thinning; leaping ] -> fun () -> proteins 100 method |> ignore ]
    let sample = proteins 50_000 leaping
    let error = sample.StandardDeviation() / sqrt (float sample.Length)
    printfn
        $"Gene and protein: mean %.0f{sample.Mean()} ± %.0f{error} for 9,899; leaping is %.1f{seconds[0] / seconds[1]} times as fast"

/// Births at 1 and deaths at 2 for each, to time 2. The diffusion's step falls with the size as a leap's does.
let private errors () : unit =
    let X, runs = Species "X", 100_000
    let model =
        counts {
            Counts.reaction "birth" 1.0 [ X ] [ X; X ]
            Counts.reaction "death" 2.0 [ X ] []
        }

    for size in [ 1e1; 1e2; 1e3; 1e4; 1e5; 1e6 ] do
        let mean, deviation = size * exp -2.0, sqrt (3.0 * size * exp -2.0 * (1.0 - exp -2.0))

        for method in
            [ CountMethod.ApproximateTauLeaping 0.1
              if size >= 1e3 then // Fewer would reach zero.
                  CountMethod.ApproximateDiffusion(0.1 / sqrt size) ] do
            let runs = if method.ToString().StartsWith "diffusion" then runs / 10 else runs
            let sample = Counts.init [ X, size ] |> Counts.until 2.0 model |> finals runs method X
            let bias, noise = 100.0 * (sample.Mean() / mean - 1.0), 100.0 * deviation / mean / sqrt (float runs)
            let spread = 100.0 * (sample.StandardDeviation() / deviation - 1.0)
            printfn $"%8.0f{size} {method}: mean %+.4f{bias}%% ± %.4f{noise}, deviation %+.1f{spread}%%"

let approximations () : unit =
    expression ()
    errors ()

/// A walk on a line, over which a draw spreads it evenly, so that the states and the rates can be varied apart.
let solving () : unit =
    let X = Species "X"

    let solve (states: int) (horizon: float) () =
        let last = float (states - 1)

        let model =
            counts {
                Counts.at "spread" 0.0 (fun rng x -> x[X] <- float (rng.Next states))
                Transition("up").Change(X, 1).Rate(fun x -> if x[X] < last then 1.0 + x[X] % 2.0 else 0.0)
                Transition("down").Change(X, -1).Rate(fun x -> if x[X] > 0.0 then 1.0 + x[X] % 2.0 else 0.0)
            }

        Counts.init [ X, 0 ] |> Counts.until horizon model |> Counts.distribution |> ignore

    let seconds = inTurn 3 [ solve 1000 500.0; solve 1000 5000.0; solve 10_000 500.0 ]
    printfn $"solving counts: 2,000 moves to time 500 take %.3f{seconds[0]} s"
    printfn $"ten times the horizon takes %.1f{seconds[1] / seconds[0]} times as long"
    printfn $"ten times the moves take %.1f{seconds[2] / seconds[0]} times as long"
