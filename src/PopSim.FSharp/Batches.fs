namespace PopSim.FSharp

open System
open System.Threading
open PopSim

/// Independent lives, a part at a time: start |> Batches.ofPopulation |> Batches.until 50.0 model |> Batches.run reduce.
[<RequireQualifiedAccess>]
module Batches =
    /// A population's lives, in their order, with their ids and histories. Lives that links connect stay in one batch.
    let ofPopulation (population: Population<'T>) : Founders<'T> = Batches.FromPopulation population

    /// So many people at a date, drawn as Pyramid.sampleAt draws them, but only as each batch runs.
    let ofPyramid (date: float) (count: int64) (pyramid: Pyramid<'T>) : Founders<'T> =
        Batches.FromPyramid(pyramid, count, date)

    /// Batches from the founders' date to the horizon, which is a date and not a length.
    /// A model is refused if its lives depend on each other, or if it has a dated action.
    let until (horizon: float) (model: Model<'T>) (founders: Founders<'T>) : Batches<'T> =
        Batches.Create(founders, horizon, model)

    /// The most founders in a batch; by default 250,000. Another size gives other draws from the same law.
    let size (size: int) (batches: Batches<'T>) : Batches<'T> = batches.WithSize size

    /// Fixes the result. Without a seed, a run takes its checkpoint's, or draws one and reports it.
    let seed (seed: int) (batches: Batches<'T>) : Batches<'T> = batches.WithSeed seed

    /// The most batches to run at once; by default, one for each core. It never changes the result.
    let threads (threads: int) (batches: Batches<'T>) : Batches<'T> = batches.WithThreads threads

    /// Reports the share done, in place of the bar on a terminal.
    let progress (progress: IProgress<float>) (batches: Batches<'T>) : Batches<'T> = batches.WithProgress progress

    /// Lets the token end the run with an OperationCanceledException.
    let cancellation (token: CancellationToken) (batches: Batches<'T>) : Batches<'T> = batches.WithCancellation token

    /// Appends each finished batch's result to a file, and skips those that it already holds, but for some that are
    /// run again to notice a changed model.
    let checkpoint (path: string) (batches: Batches<'T>) : Batches<'T> = batches.WithCheckpoint path

    /// Keeps only the latest traits, to save memory. Traits at earlier dates then cannot be asked for.
    let withoutHistory (batches: Batches<'T>) : Batches<'T> = batches.WithoutHistory()

    /// The most lives that one batch may hold; by default 50 million plus ten times its founders.
    let maxIndividuals (limit: int) (batches: Batches<'T>) : Batches<'T> = batches.WithMaxIndividuals limit

    /// The most candidate events that one batch may draw; by default 10 billion plus 1,000 for each of its founders.
    let maxCandidates (limit: int64) (batches: Batches<'T>) : Batches<'T> = batches.WithMaxCandidates limit

    /// Runs every batch, reduces its run, and adds up the results in order. Reduce to figures that add up over lives:
    /// numbers, Lexis tables, pyramids or valuations, or tuples, records, arrays, lists or maps of those.
    let run (reduce: Run<'T> -> 'Total) (batches: Batches<'T>) : BatchResult<'Total> = batches.Run<'Total>(reduce)

    /// As run, with a function that adds the next batch's result to the total so far.
    let runWith
        (add: 'Total -> 'Total -> 'Total)
        (reduce: Run<'T> -> 'Total)
        (batches: Batches<'T>)
        : BatchResult<'Total> =
        batches.Run<'Total>(reduce, add)
