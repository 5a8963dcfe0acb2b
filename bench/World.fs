/// The United States in batches: one for one, or scaled to any size.
module Bench.World

open System.Diagnostics
open System.IO
open PopSim
open PopSim.FSharp
open Bench.Models
open Bench.Timing

let private file (name: string) : string = Path.Combine(__SOURCE_DIRECTORY__, "..", "data", "united-states", name)

let private demography () : Model<Person> =
    let mortality = RateTable.read (file "mortality-1970-2014.csv") |> RateTable.forYear 2014
    let women, men = mortality |> RateTable.hazard "female", mortality |> RateTable.hazard "male"
    let fertility = RateTable.read (file "fertility-2014.csv") |> RateTable.hazard "rate"

    model {
        maxAge 120.0
        death "death" { rateBy (fun p -> if p.Male then men else women) }

        birth "birth" {
            rateBy (fun p -> if p.Male then Hazard.zero else fertility)
            child (fun rng _ -> { Male = rng.Bernoulli 0.512 })
        }
    }

let private americans () : Pyramid<Person> = Pyramid.read<Person>(file "pyramid-2014.csv")

let private batchesOf (founders: int64) : Batches<Person> =
    americans ()
    |> Batches.ofPyramid 2014.0 founders
    |> Batches.until 2064.0 (demography ())
    |> Batches.seed 1

let private peakMemory () : string =
    $"Peak memory %.2f{float (Process.GetCurrentProcess().PeakWorkingSet64) / 2.0 ** 30.0} GiB"

/// On one thread, against a million people. The batches count lives and events, and make no table.
let study (people: int64 option) : unit =
    let model, pyramid = demography (), americans ()
    let founders = defaultArg people (int64 (round pyramid.Total))
    let draw () : Population<Person> = pyramid |> Pyramid.sampleAt 2014.0 (Rng 1) 1_000_000

    let simulate (start: Population<Person>) : Run<Person> =
        start
        |> Simulation.until 2064.0 model
        |> Simulation.threads 1
        |> Simulation.seed 1
        |> Simulation.run

    /// Seconds a life for a million people: with their drawing, then without.
    let million () : float list =
        let start = draw ()
        let lives = float (simulate start).Population.Count

        inTurn 9 [ draw >> simulate >> ignore; (fun () -> simulate start |> ignore) ]
        |> List.map (fun seconds -> seconds / lives)

    let batches = batchesOf founders |> Batches.threads 1
    let before = million ()
    let seconds, result = timed (fun () -> Batches.run ignore batches)
    let small = List.map2 (fun first second -> (first + second) / 2.0) before (million ())
    let large = seconds / float result.Lives
    printfn $"{founders:N0} people: {result}"
    printfn $"%.1f{seconds} s; %.1f{1e9 * large} ns a life, drawing included"

    for work, perLife in List.zip [ "drawn and simulated"; "simulated alone" ] small do
        printfn $"That is %.2f{large / perLife} times the %.1f{1e9 * perLife} ns of a million people, {work}"

    printfn $"{peakMemory ()}"

/// The same pyramid scaled to 8 billion, on every core.
let everyone () : unit =
    let seconds, result = timed (fun () -> Batches.run ignore (batchesOf 8_000_000_000L))
    printfn $"{result}"
    printfn
        $"%.0f{seconds} s on {System.Environment.ProcessorCount} threads; %.1f{1e9 * seconds / float result.Lives} ns a life"
    printfn $"{peakMemory ()}"
