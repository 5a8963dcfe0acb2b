namespace PopSim.FSharp

open PopSim

/// Built-in rates between pairs, by the gap x(I) - x(J) in a coordinate. I is the individual at risk.
[<RequireQualifiedAccess>]
module Competition =
    /// strength · (1 - 1/(1 + odds · e^(-steepness · gap))): with positive steepness, the larger harm the smaller.
    let logistic (strength: float) (odds: float) (steepness: float) (coordinate: 'T -> float) : Competition<'T> =
        Competition.Logistic<'T>(strength, odds, steepness, coordinate)

    /// strength · e^(-gap² / (2 · width²)).
    let gaussian (strength: float) (width: float) (coordinate: 'T -> float) : Competition<'T> =
        Competition.Gaussian<'T>(strength, width, coordinate)

    /// strength · e^(-|gap| / width).
    let exponential (strength: float) (width: float) (coordinate: 'T -> float) : Competition<'T> =
        Competition.Exponential<'T>(strength, width, coordinate)

    /// Any formula of the gap, whose bound is found by interval arithmetic. One that is negative or unbounded is refused.
    let formula (rate: Formula -> Formula) (coordinate: 'T -> float) : Competition<'T> =
        Competition.Formula<'T>(rate, coordinate)

    /// The same competition in the coordinate x0 + growth · age, where x0 is the one given by the traits.
    let growing (growth: float) (competition: Competition<'T>) : Competition<'T> = competition.Growing growth

/// What atAge does to the individual.
[<RequireQualifiedAccess>]
module Fate =
    /// Nothing happens.
    let unchanged<'T> : Fate<'T> = Fate.Unchanged<'T>()

    /// The individual takes new traits.
    let becomes (traits: 'T) : Fate<'T> = Fate.Becomes traits

    /// The individual dies, with the action's name as the cause.
    let dies<'T> : Fate<'T> = Fate.Dies<'T>()

    /// The individual leaves, with the action's name as the cause.
    let departs<'T> : Fate<'T> = Fate.Departs<'T>()

/// The parts of a model other than events.
[<AutoOpen>]
module ModelParts =
    /// Ends every life at exactly this age, as a death with the cause "maxAge".
    let maxAge<'T> (age: float) : ModelPart<'T> = Model.MaxAge<'T> age

    /// Acts on the population once, if the date lies in [start, horizon].
    let at<'T> (name: string) (date: float) (action: Rng -> PopulationEditor<'T> -> unit) : ModelPart<'T> =
        Model.At<'T>(name, date, action)

    /// Acts on the population at the first date and every interval after it, within [start, horizon].
    let every<'T>
        (name: string)
        (first: float)
        (interval: float)
        (action: Rng -> PopulationEditor<'T> -> unit)
        : ModelPart<'T> =
        Model.Every<'T>(name, first, interval, action)

    /// Decides the fate of each individual who reaches the age during the run.
    let atAge<'T> (name: string) (age: float) (fate: Rng -> Individual<'T> -> Fate<'T>) : ModelPart<'T> =
        Model.AtAge<'T>(name, age, fate)

    /// Acts each time the condition turns from false to true, and at the start if it holds there.
    let whenever<'T>
        (name: string)
        (condition: Census<'T> -> bool)
        (action: Rng -> PopulationEditor<'T> -> unit)
        : ModelPart<'T> =
        Model.Whenever<'T>(name, condition, action)

    /// Makes the variable follow this derivative between events. Scales and conditions see it move.
    let flow<'T> (variable: Variable) (derivative: Census<'T> -> float) : ModelPart<'T> =
        Model.Flow<'T>(variable, derivative)

    /// The relative error allowed in each step of the flows, from 1e-12 to 0.001. By default it is 1e-8.
    let flowTolerance<'T> (tolerance: float) : ModelPart<'T> = Model.FlowTolerance<'T> tolerance

    /// Acts just after any life has ended, or after the action that ended it has returned.
    let onEnd<'T> (name: string) (action: Rng -> Ending<'T> -> PopulationEditor<'T> -> unit) : ModelPart<'T> =
        Model.OnEnd<'T>(name, action)

    /// Makes Duration restart only when this key of the traits changes. Keys are compared by their fields.
    let durationOf<'T, 'Key> (key: 'T -> 'Key) : ModelPart<'T> = Model.DurationOf<'T, 'Key> key

    /// Says that the model's numbers count people, where each record stands for several: its census, poisson rates and sums over partners.
    let inPeople<'T> : ModelPart<'T> = Model.InPeople<'T>()

    /// Says that the model's numbers count records, whatever their weights.
    let inRecords<'T> : ModelPart<'T> = Model.InRecords<'T>()

    /// Ends the run as soon as the condition holds. The population then has that date.
    let stopWhen<'T> (condition: Census<'T> -> bool) : ModelPart<'T> = Model.StopWhen<'T> condition

    /// For summation: each candidate sums over the living until its outcome is decided.
    [<Literal>]
    let Full: Summation = Summation.Full

    /// For summation, and its default: each candidate looks at one partner, drawn uniformly.
    [<Literal>]
    let Randomized: Summation = Summation.Randomized
