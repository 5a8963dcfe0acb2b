module Bench.Timing

open System
open System.Diagnostics
open MathNet.Numerics.Statistics

let timed (work: unit -> 'Result) : float * 'Result =
    GC.Collect()
    let began = Stopwatch.GetTimestamp()
    let result = work ()
    (Stopwatch.GetElapsedTime began).TotalSeconds, result

/// Median seconds of each job, run in turn so that a slow spell of the machine falls on all. The first round warms up.
let inTurn (rounds: int) (jobs: (unit -> unit) list) : float list =
    [ for _ in 0..rounds -> jobs |> List.map (timed >> fst) ]
    |> List.tail
    |> List.transpose
    |> List.map Statistics.Median
