namespace PopSim.FSharp

open System
open System.Threading
open PopSim

/// From a population to a run: start |> Simulation.until 50.0 model |> Simulation.seed 7 |> Simulation.run.
[<RequireQualifiedAccess>]
module Simulation =
    /// A simulation from the population's date to the horizon, which is a date and not a length.
    let until (horizon: float) (model: Model<'T>) (start: Population<'T>) : Simulation<'T> =
        Simulation.Create(start, horizon, model)

    /// Fixes the result. Without a seed, each run draws one and reports it in its log.
    let seed (seed: int) (simulation: Simulation<'T>) : Simulation<'T> = simulation.WithSeed seed

    /// The most threads to use; by default, all cores. It never changes the result.
    let threads (threads: int) (simulation: Simulation<'T>) : Simulation<'T> = simulation.WithThreads threads

    /// Forces an engine.
    let engine (engine: Engine) (simulation: Simulation<'T>) : Simulation<'T> = simulation.WithEngine engine

    /// Keeps only the latest traits, to save memory. Traits at earlier dates then cannot be asked for.
    let withoutHistory (simulation: Simulation<'T>) : Simulation<'T> = simulation.WithoutHistory()

    /// Records every event with its individual and partner, for Population.events. Later runs of the result go on doing so.
    let recordEvents (simulation: Simulation<'T>) : Simulation<'T> = simulation.RecordEvents()

    /// Chooses whose lives the result holds. Asking it for anything else is an error.
    let keep (keep: Keep) (simulation: Simulation<'T>) : Simulation<'T> = simulation.WithKeep keep

    /// Reads the number alive and the tallies at each date, whatever the run keeps. They come in run.Observations.
    let observe (dates: seq<float>) (tallies: seq<Tally<'T>>) (simulation: Simulation<'T>) : Simulation<'T> =
        simulation.Observe(dates, tallies)

    /// The most lives the result may hold; by default 50 million plus ten times the start.
    /// Setting it also lifts the guard that stops a run at 60% of the machine's memory.
    let maxIndividuals (limit: int) (simulation: Simulation<'T>) : Simulation<'T> = simulation.WithMaxIndividuals limit

    /// The most candidate events the run may draw; by default 10 billion plus 1,000 for each starting life.
    let maxCandidates (limit: int64) (simulation: Simulation<'T>) : Simulation<'T> = simulation.WithMaxCandidates limit

    /// Reports the share done, rising from 0 to 1, on the run's own threads.
    let progress (progress: IProgress<float>) (simulation: Simulation<'T>) : Simulation<'T> =
        simulation.WithProgress progress

    /// Lets the token end the run with an OperationCanceledException.
    let cancellation (token: CancellationToken) (simulation: Simulation<'T>) : Simulation<'T> =
        simulation.WithCancellation token

    /// Draws one exact trajectory. The starting population is left as it was.
    let run (simulation: Simulation<'T>) : Run<'T> = simulation.Run()

    /// Draws a trajectory whose rates have the factors that meet the totals, within 0.1% or one event. Lives must be independent.
    let runAligned (alignments: seq<Alignment<'T>>) (simulation: Simulation<'T>) : AlignedRun<'T> =
        simulation.RunAligned alignments

    /// Starts a run that you advance, look at and fork. Whatever is due at the starting date has happened.
    let start (simulation: Simulation<'T>) : RunningSimulation<'T> = simulation.Start()

/// Reads one trajectory. The Population module reads its lives.
[<RequireQualifiedAccess>]
module Run =
    /// Everyone who lived, dated at the end of the run.
    let population (run: Run<'T>) : Population<'T> = run.Population

    /// The population as it was at a date up to the end of the run. Everything after it is hidden.
    let at (date: float) (run: Run<'T>) : Population<'T> = run.At date

    /// Every event and action in order of time, lazily. The simulation needs Simulation.recordEvents.
    let events (run: Run<'T>) : seq<LoggedEvent> = run.Population.Events()

    /// For each event, its occurrences beside its integrated intensity. The run must have kept its history of traits.
    let actualAgainstExpected (run: Run<'T>) : EventExperience list = List.ofSeq (run.ActualAgainstExpected())

    /// How often the named event or action happened in this run.
    let occurrences (eventName: string) (run: Run<'T>) : int = Checked.int (run.Occurrences eventName)
