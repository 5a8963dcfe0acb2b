namespace PopSim.FSharp

open System
open System.Threading
open PopSim

/// From counts to a path: Counts.init [ (X, 10) ] |> Counts.until 100.0 model |> Counts.run.
[<RequireQualifiedAccess>]
module Counts =
    /// A reaction by mass action: its rate is the constant times the number of ways to choose the reactants, such as x·y
    /// for [ X; Y ] and x·(x − 1)/2 for [ X; X ]. Its Times method multiplies that by a hazard, read over time.
    let reaction (name: string) (constant: float) (reactants: seq<Species>) (products: seq<Species>) : Transition =
        Transition.Reaction(name, constant, reactants, products)

    /// Edits the counts once, if the date lies in [start, horizon].
    let at (name: string) (date: float) (action: Rng -> CountEditor -> unit) : CountPart =
        CountModel.At(name, date, action)

    /// Edits the counts at the first date and every interval after it, within [start, horizon].
    let every (name: string) (first: float) (interval: float) (action: Rng -> CountEditor -> unit) : CountPart =
        CountModel.Every(name, first, interval, action)

    /// Edits the counts each time the condition turns from false to true, and at the start if it holds there.
    let whenever (name: string) (condition: CountView -> bool) (action: Rng -> CountEditor -> unit) : CountPart =
        CountModel.Whenever(name, condition, action)

    /// Ends the run as soon as the condition holds.
    let stopWhen (condition: CountView -> bool) : CountPart = CountModel.StopWhen condition

    /// Makes the variable follow this derivative between jumps. Rates and conditions see it move.
    let flow (variable: Variable) (derivative: CountView -> float) : CountPart = CountModel.Flow(variable, derivative)

    /// The relative error allowed in each step of the flows, from 1e-12 to 0.001. By default it is 1e-8.
    let flowTolerance (tolerance: float) : CountPart = CountModel.FlowTolerance tolerance

    /// Every species of the model with its count, at the given date.
    let initAt (date: float) (counts: seq<Species * float>) : CountState = CountState(Tuples.toStructs counts, date)

    /// Every species of the model with its count, at date 0.
    let init (counts: seq<Species * float>) : CountState = initAt 0.0 counts

    /// A simulation from the counts' date to the horizon, which is a date and not a length.
    let until (horizon: float) (model: CountModel) (start: CountState) : CountSimulation =
        CountSimulation.Create(start, horizon, model)

    /// Fixes the result. Without a seed, each run draws one and reports it.
    let seed (seed: int) (simulation: CountSimulation) : CountSimulation = simulation.WithSeed seed

    /// Picks the method; by default, CountMethod.Thinning.
    let method (method: CountMethod) (simulation: CountSimulation) : CountSimulation = simulation.WithMethod method

    /// Keeps the counts only at these dates and at the end, so that memory does not grow with the jumps.
    let grid (dates: seq<float>) (simulation: CountSimulation) : CountSimulation = simulation.WithGrid dates

    /// The most candidate jumps or diffusion steps the run may take; by default 10 billion.
    let maxCandidates (limit: int64) (simulation: CountSimulation) : CountSimulation =
        simulation.WithMaxCandidates limit

    /// Reports the share done, rising from 0 to 1.
    let progress (progress: IProgress<float>) (simulation: CountSimulation) : CountSimulation =
        simulation.WithProgress progress

    /// Lets the token end the run with an OperationCanceledException.
    let cancellation (token: CancellationToken) (simulation: CountSimulation) : CountSimulation =
        simulation.WithCancellation token

    /// Draws one path.
    let run (simulation: CountSimulation) : CountPath = simulation.Run()

    /// Starts a run that you advance, look at and fork. Whatever is due at the starting date has happened.
    let start (simulation: CountSimulation) : RunningCounts = simulation.Start()

    /// One species' count at each date.
    let series (species: Species) (dates: seq<float>) (path: CountPath) : float[] = path.Series(species, dates)

    /// The variable's value at each date, after whatever happened at that date.
    let valuesOver (dates: seq<float>) (variable: Variable) (path: CountPath) : float[] =
        path.ValuesOver(dates, variable)

    /// The dates on which the variable was set, each with its value from then on. For one that flows, points along its path.
    let pathOf (variable: Variable) (path: CountPath) : (float * float)[] =
        path.PathOf variable |> Array.ofSeq |> Tuples.ofStructs

    /// Every jump in order of time, lazily. The path must have no grid, and a method that takes one jump at a time.
    let jumps (path: CountPath) : seq<CountJump> = path.Jumps()

    /// Writes time, event and each species: the start and each jump, step or action, or the dates of the grid.
    let writeCsv (file: string) (path: CountPath) : unit = path.WriteCsv file

    /// The deterministic limit, in which every transition flows at its rate, to a tolerance of 1e-7.
    let meanField (simulation: CountSimulation) : CountMeanField = CountMeanField.Solve simulation

    /// As meanField, to a tolerance from 1e-10 to 0.1.
    let meanFieldWithin (tolerance: float) (simulation: CountSimulation) : CountMeanField =
        CountMeanField.Solve(simulation, tolerance)

    /// The law of the counts at each date, from their forward equation, to a tolerance of 1e-7.
    let distribution (simulation: CountSimulation) : CountDistribution = CountDistribution.Solve simulation

    /// As distribution, to a tolerance from 1e-10 to 0.1.
    let distributionWithin (tolerance: float) (simulation: CountSimulation) : CountDistribution =
        CountDistribution.Solve(simulation, tolerance)

    /// The chance that the condition holds at a date. The tolerance is a share of the chance, however small that is.
    let probability (date: float) (condition: CountView -> bool) (law: CountDistribution) : float =
        law.Probability(date, condition)

    /// The mean count at a date.
    let mean (date: float) (species: Species) (law: CountDistribution) : float = law.Mean(date, species)

    /// The mean of any figure of the counts at a date.
    let meanOf (date: float) (figure: CountView -> float) (law: CountDistribution) : float = law.MeanOf(date, figure)

    /// The standard deviation of a count at a date.
    let standardDeviation (date: float) (species: Species) (law: CountDistribution) : float =
        law.StandardDeviation(date, species)

    /// Each count of a species at a date with its chance, in order.
    let marginal (date: float) (species: Species) (law: CountDistribution) : (float * float)[] =
        law.Marginal(date, species) |> Tuples.ofStructs
