namespace PopSim.FSharp

open System
open System.Threading
open PopSim

/// The chance that a score reaches a level by the horizon, by splitting.
[<RequireQualifiedAccess>]
module RareEvent =
    /// The event that a score of the counts is ever at or above the level. It is read whenever a stopWhen would be.
    let ofCounts (score: CountView -> float) (level: float) (simulation: CountSimulation) : RareEvent =
        RareEvent.Create(simulation, Func<CountView, float> score, level)

    /// The same for a score of the census of individuals.
    let ofSimulation (score: Census<'T> -> float) (level: float) (simulation: Simulation<'T>) : RareEvent =
        RareEvent.Create<'T>(simulation, Func<Census<'T>, float> score, level)

    /// The runs that try for each level in one replicate; by default 1,000, and at least 10.
    let particles (count: int) (event: RareEvent) : RareEvent = event.WithParticles count

    /// The independent estimates, whose spread gives the interval; by default 50, and from 20 to a million.
    let replicates (count: int) (event: RareEvent) : RareEvent = event.WithReplicates count

    /// Fixes the result.
    let seed (seed: int) (event: RareEvent) : RareEvent = event.WithSeed seed

    /// The most threads to use; by default, all cores. It never changes the result.
    let threads (threads: int) (event: RareEvent) : RareEvent = event.WithThreads threads

    /// Reports the share of the replicates done.
    let progress (progress: IProgress<float>) (event: RareEvent) : RareEvent = event.WithProgress progress

    /// Lets the token end the work with an OperationCanceledException.
    let cancellation (token: CancellationToken) (event: RareEvent) : RareEvent = event.WithCancellation token

    /// Finds the levels in a pilot, and then runs the replicates.
    let run (event: RareEvent) : RareEventResult = event.Run()

    /// The estimate, with its standard error and an interval of the given confidence. It is refused if too few replicates carry it.
    let probability (confidence: float) (result: RareEventResult) : Estimate = result.Probability confidence
