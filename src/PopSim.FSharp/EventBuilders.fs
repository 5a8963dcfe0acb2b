namespace PopSim.FSharp

open System
open PopSim

/// The rate keywords, which every event has. Several rates in one event add up.
type EventBuilder<'T> internal (start: ModelEvent<'T>) =
    /// Starts the event.
    member _.Yield(_: unit) : ModelEvent<'T> = start

    /// Finishes the event.
    member _.Run(event: ModelEvent<'T>) : ModelPart<'T> = event

    /// Gives every individual the hazard. No bound is needed.
    [<CustomOperation "rate">]
    member _.Rate(event: ModelEvent<'T>, hazard: Hazard) : ModelEvent<'T> = event.Rate hazard

    /// Gives each individual the hazard that its traits call for. No bound is needed.
    [<CustomOperation "rateBy">]
    member _.RateBy(event: ModelEvent<'T>, hazardOf: Func<'T, Hazard>) : ModelEvent<'T> = event.RateBy hazardOf

    /// A bound, then any rate for an individual at a moment. Each value read is checked against the bound.
    [<CustomOperation "intensity">]
    member _.Intensity(event: ModelEvent<'T>, bound: float, intensity: Func<Individual<'T>, float>) : ModelEvent<'T> =
        event.Intensity(bound, intensity)

    /// A bound for one pair, then the rate at which a partner acts on the individual.
    /// It is summed over the living, the individual included, and not divided by their number.
    [<CustomOperation "interaction">]
    member _.Interaction
        (event: ModelEvent<'T>, bound: float, interaction: Func<Individual<'T>, Individual<'T>, float>)
        : ModelEvent<'T> =
        event.Interaction(bound, interaction)

    /// The sum of a built-in pair rate over the living, the individual included. No bound is needed.
    [<CustomOperation "competition">]
    member _.Competition(event: ModelEvent<'T>, competition: Competition<'T>) : ModelEvent<'T> =
        event.Competition competition

    /// One rate for the whole population, read over time.
    /// An entry needs nobody; any other event falls on one of the living, drawn uniformly.
    [<CustomOperation "poisson">]
    member _.Poisson(event: ModelEvent<'T>, hazard: Hazard) : ModelEvent<'T> = event.Poisson hazard

    /// Multiplies the rate before it by a function of the census. No bound is needed.
    [<CustomOperation "scaledBy">]
    member _.ScaledBy(event: ModelEvent<'T>, factor: Func<Census<'T>, float>) : ModelEvent<'T> = event.ScaledBy factor

    /// Leaves the individual itself out of the interaction or competition before it.
    [<CustomOperation "excludeSelf">]
    member _.ExcludeSelf(event: ModelEvent<'T>) : ModelEvent<'T> = event.ExcludeSelf()

    /// Full or Randomized: the algorithm for the interaction or competition before it. Both have the same law.
    [<CustomOperation "summation">]
    member _.Summation(event: ModelEvent<'T>, summation: Summation) : ModelEvent<'T> = event.Summation summation

/// The keywords of birth { }.
[<Sealed>]
type BirthBuilder<'T> internal (name: string) =
    inherit EventBuilder<'T>(Events.Birth<'T> name)

    /// The traits of the one child. Without it, the child has its parent's.
    [<CustomOperation "child">]
    member _.Child(event: ModelEvent<'T>, child: Func<Rng, Occurrence<'T>, 'T>) : ModelEvent<'T> = event.Child child

    /// The traits of each child, of whom there may be none.
    [<CustomOperation "children">]
    member _.Children(event: ModelEvent<'T>, children: Func<Rng, Occurrence<'T>, seq<'T>>) : ModelEvent<'T> =
        event.Children children

    /// The parent's traits after the birth. The children are made from those before it.
    [<CustomOperation "parentBecomes">]
    member _.ParentBecomes(event: ModelEvent<'T>, traits: Func<Rng, Occurrence<'T>, 'T>) : ModelEvent<'T> =
        event.ParentBecomes traits

    /// A bound, then the weight of the parent and a mate. The birth's Partner is drawn among the other living in proportion to it.
    /// The weights do not change the rate, but where all are zero the birth does not happen.
    [<CustomOperation "mateBy">]
    member _.MateBy
        (event: ModelEvent<'T>, bound: float, weight: Func<Individual<'T>, Individual<'T>, float>)
        : ModelEvent<'T> =
        event.MateBy(bound, weight)

    /// Records the birth's Partner, from its rate or from mateBy, as the second parent of its children.
    [<CustomOperation "secondParentIsPartner">]
    member _.SecondParentIsPartner(event: ModelEvent<'T>) : ModelEvent<'T> = event.SecondParentIsPartner()

    /// Makes the one who is linked to the parent the birth's Partner, and the second parent of its children.
    /// With nobody linked, the birth has neither. Several are an error.
    [<CustomOperation "secondParentAlong">]
    member _.SecondParentAlong(event: ModelEvent<'T>, link: Link) : ModelEvent<'T> = event.SecondParentAlong link

/// The keywords of entry { }.
[<Sealed>]
type EntryBuilder<'T> internal (name: string) =
    inherit EventBuilder<'T>(Events.Entry<'T> name)

    // Inline, so that the lambda's tuple is never allocated.
    /// The (age, traits) of the one newcomer, given the date.
    [<CustomOperation "newcomer">]
    member inline _.Newcomer
        (event: ModelEvent<'T>, [<InlineIfLambda>] newcomer: Rng -> float -> float * 'T)
        : ModelEvent<'T> =
        event.Newcomer(fun rng time -> let age, traits = newcomer rng time in struct (age, traits))

    /// The (age, traits) of each newcomer, given the date.
    [<CustomOperation "newcomers">]
    member _.Newcomers(event: ModelEvent<'T>, newcomers: Func<Rng, float, seq<float * 'T>>) : ModelEvent<'T> =
        event.Newcomers(fun rng time -> Tuples.toStructs (newcomers.Invoke(rng, time)))

/// The keywords of swap { }.
[<Sealed>]
type SwapBuilder<'T> internal (name: string) =
    inherit EventBuilder<'T>(Events.Swap<'T> name)

    /// The individual's new traits. Its duration restarts, even if they are the same, unless the model has durationOf.
    [<CustomOperation "becomes">]
    member _.Becomes(event: ModelEvent<'T>, traits: Func<Rng, Occurrence<'T>, 'T>) : ModelEvent<'T> =
        event.Becomes traits

/// The keywords of custom { }.
[<Sealed>]
type CustomBuilder<'T> internal (name: string) =
    inherit EventBuilder<'T>(Events.Custom<'T> name)

    /// What happens: it may add, remove, change or pick individuals.
    [<CustomOperation "effect">]
    member _.Effect(event: ModelEvent<'T>, effect: Action<Rng, Occurrence<'T>, PopulationEditor<'T>>) : ModelEvent<'T> =
        event.Effect effect

/// The six kinds of event.
[<AutoOpen>]
module EventBuilders =
    /// The individual has a child, by default with the same traits.
    let birth<'T> (name: string) : BirthBuilder<'T> = BirthBuilder<'T> name

    /// The individual dies, with the event's name as the cause.
    let death<'T> (name: string) : EventBuilder<'T> = EventBuilder(Events.Death<'T> name)

    /// The individual leaves, with the event's name as the cause.
    let departure<'T> (name: string) : EventBuilder<'T> = EventBuilder(Events.Departure<'T> name)

    /// Someone joins from outside. Needs newcomer or newcomers.
    let entry<'T> (name: string) : EntryBuilder<'T> = EntryBuilder<'T> name

    /// The individual's traits change. Needs becomes.
    let swap<'T> (name: string) : SwapBuilder<'T> = SwapBuilder<'T> name

    /// Anything else. Needs effect.
    let custom<'T> (name: string) : CustomBuilder<'T> = CustomBuilder<'T> name
