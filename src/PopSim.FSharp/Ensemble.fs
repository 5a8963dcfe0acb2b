namespace PopSim.FSharp

open System
open System.Threading
open PopSim

/// Many replicates, in parallel. A simulation run inside a replicate without a seed takes one from it.
[<RequireQualifiedAccess>]
module Ensemble =
    /// Replicates of any pure function of the replicate. Only its results are kept.
    let init (count: int) (replicate: Replicate -> 'Result) : Ensemble<'Result> =
        Ensemble.Create<'Result>(count, replicate)

    /// Each replicate runs every parameter in turn on the same random numbers, and gives a result for each.
    let sweep
        (parameters: seq<'Parameter>)
        (count: int)
        (replicate: 'Parameter -> Replicate -> 'Result)
        : Ensemble<'Result[]> =
        Ensemble.Sweep<'Parameter, 'Result>(parameters, count, replicate)

    /// Each replicate runs a baseline and a scenario on the same random numbers. Lifelines pairs them life by life.
    let paired (count: int) (baseline: Replicate -> float) (scenario: Replicate -> float) : Ensemble<PairedResult> =
        Ensemble.Paired(count, baseline, scenario)

    /// Fixes every replicate. Without a seed, a run takes its checkpoint's, or draws one and reports it.
    let seed (seed: int) (ensemble: Ensemble<'Result>) : Ensemble<'Result> = ensemble.WithSeed seed

    /// The most replicates to run at once; by default, one for each core. It never changes a result.
    let threads (threads: int) (ensemble: Ensemble<'Result>) : Ensemble<'Result> = ensemble.WithThreads threads

    /// Reports the share done, in place of the bar on a terminal.
    let progress (progress: IProgress<float>) (ensemble: Ensemble<'Result>) : Ensemble<'Result> =
        ensemble.WithProgress progress

    /// Lets the token end the run early, which then returns the replicates that have finished.
    let cancellation (token: CancellationToken) (ensemble: Ensemble<'Result>) : Ensemble<'Result> =
        ensemble.WithCancellation token

    /// Appends each finished replicate to a file, and skips those that it already holds, but for some that are run
    /// again to notice a changed model. The file may come from an ensemble of fewer replicates.
    let checkpoint (path: string) (ensemble: Ensemble<'Result>) : Ensemble<'Result> = ensemble.WithCheckpoint path

    /// Runs only one of so many shards, which are numbered from 0.
    let shard (shard: int) (shards: int) (ensemble: Ensemble<'Result>) : Ensemble<'Result> =
        ensemble.WithShard(shard, shards)

    /// Runs the replicates on this machine's threads. One that fails does not stop the others.
    let run (ensemble: Ensemble<'Result>) : EnsembleResult<'Result> = ensemble.Run()

    /// Runs one replicate alone, and lets its exception through. The ensemble must have a seed.
    let runOne (index: int) (ensemble: Ensemble<'Result>) : 'Result = ensemble.RunOne index

    /// Gathers the checkpoints of this ensemble's shards.
    let merge (checkpoints: seq<string>) (ensemble: Ensemble<'Result>) : EnsembleResult<'Result> =
        ensemble.Merge checkpoints

    /// Every replicate's result, in order. An error if any is missing, since the rest may be a biased sample.
    let values (result: EnsembleResult<'Result>) : 'Result[] = result.Values()

    /// The replicates that have finished, in order, with their indices.
    let finished (result: EnsembleResult<'Result>) : (int * 'Result)[] = Tuples.ofStructs (result.Finished())

/// Estimates from independent replicates. Each takes first the level of its interval, such as 0.95.
[<RequireQualifiedAccess>]
module Summary =
    /// The mean, with its standard error and Student's interval.
    let mean (level: float) (sample: seq<float>) : Estimate = Summary.Mean(sample, level)

    /// The mean of scenario minus baseline.
    let difference (level: float) (pairs: seq<PairedResult>) : Estimate = Summary.Difference(pairs, level)

    /// The share that are true, with an interval that covers at least at its level.
    let probability (level: float) (outcomes: seq<bool>) : Estimate = Summary.Probability(outcomes, level)

    /// The quantile at a probability, with an interval that covers at least at its level for any law.
    let quantile (level: float) (probability: float) (sample: seq<float>) : Estimate =
        Summary.Quantile(sample, level, probability)

    /// At each date, the central range that holds this share of the paths. Each path has a value for each date.
    let bands (share: float) (dates: seq<float>) (paths: seq<float[]>) : QuantileBand list =
        List.ofSeq (Summary.Bands(paths, share, dates))
