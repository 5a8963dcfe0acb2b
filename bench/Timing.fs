module Bench.Timing

open System
open System.Diagnostics
open MathNet.Numerics.Statistics

let timed (work: unit -> 'Result) : float * 'Result =
    GC.Collect()
    let began = Stopwatch.GetTimestamp()
    let result = work ()
    (Stopwatch.GetElapsedTime began).TotalSeconds, result

/// Runs the jobs in turn, so that a slow spell of the machine falls on all. The first round warms up.
let private secondsOfEach (rounds: int) (jobs: (unit -> unit) list) : float list list =
    [ for _ in 0..rounds -> jobs |> List.map (timed >> fst) ] |> List.tail |> List.transpose

/// The median seconds of each job.
let inTurn (rounds: int) (jobs: (unit -> unit) list) : float list =
    secondsOfEach rounds jobs |> List.map Statistics.Median

/// The least seconds of each job.
let bestInTurn (rounds: int) (jobs: (unit -> unit) list) : float list = secondsOfEach rounds jobs |> List.map List.min
