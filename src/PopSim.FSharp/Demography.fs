namespace PopSim.FSharp

open PopSim

/// Counts by age class and group. Classes are [from, to), and the last edge may be infinity.
[<RequireQualifiedAccess>]
module Pyramid =
    /// The pyramid at the population's date, grouped by any function of the traits.
    let ofPopulation (ageEdges: seq<float>) (groupOf: 'T -> 'Group) (population: Population<'T>) : Pyramid<'Group> =
        Pyramid.FromPopulation<'T, 'Group>(population, ageEdges, groupOf)

    /// A pyramid for each date, all with the same groups. The dates must increase.
    let over
        (dates: seq<float>)
        (ageEdges: seq<float>)
        (groupOf: 'T -> 'Group)
        (population: Population<'T>)
        : Pyramid<'Group> list =
        List.ofSeq (Pyramid.Over<'T, 'Group>(population, dates, ageEdges, groupOf))

    /// Reads columns age and count, and one for each field of the traits.
    let read<'T> (path: string) : Pyramid<'T> = PyramidFile.Read<'T> path

    /// As read, with other column names or a choice of rows.
    let readWith<'T> (options: ReadOptions) (path: string) : Pyramid<'T> = PyramidFile.Read<'T>(path, options)

    /// The same pyramid with its open classes ending at the given age.
    let closeAt (age: float) (pyramid: Pyramid<'T>) : Pyramid<'T> = pyramid.CloseAt age

    /// A population at the given date: each draws a class in proportion to its count, then an age uniformly within it.
    let sampleAt (date: float) (rng: Rng) (count: int) (pyramid: Pyramid<'T>) : Population<'T> =
        pyramid.Sample(rng, count, date)

    /// As sampleAt, at date 0.
    let sample (rng: Rng) (count: int) (pyramid: Pyramid<'T>) : Population<'T> = sampleAt 0.0 rng count pyramid

    /// A population at the given date with this fraction of each class, to within one record. Each has the weight 1 / fraction.
    let expandAt (date: float) (rng: Rng) (fraction: float) (pyramid: Pyramid<'T>) : Population<'T> =
        pyramid.Expand(rng, fraction, date)

    /// As expandAt, at date 0.
    let expand (rng: Rng) (fraction: float) (pyramid: Pyramid<'T>) : Population<'T> = expandAt 0.0 rng fraction pyramid

/// Deaths, departures and exact exposures on a grid of cells [from, to). Exposure stops at the population's date.
[<RequireQualifiedAccess>]
module Lexis =
    /// By age and period.
    let byPeriod (ageEdges: seq<float>) (periodEdges: seq<float>) (population: Population<'T>) : LexisTable =
        Lexis.ByPeriod(population, ageEdges, periodEdges)

    /// By age, period and group. Someone whose traits change counts in each group while in it.
    let byPeriodAndGroup
        (ageEdges: seq<float>)
        (periodEdges: seq<float>)
        (groupOf: 'T -> 'Group)
        (population: Population<'T>)
        : LexisTables<'Group> =
        Lexis.ByPeriod<'T, 'Group>(population, ageEdges, periodEdges, groupOf)

    /// By age and date of birth.
    let byCohort (ageEdges: seq<float>) (birthEdges: seq<float>) (population: Population<'T>) : LexisTable =
        Lexis.ByCohort(population, ageEdges, birthEdges)

    /// By age, date of birth and group.
    let byCohortAndGroup
        (ageEdges: seq<float>)
        (birthEdges: seq<float>)
        (groupOf: 'T -> 'Group)
        (population: Population<'T>)
        : LexisTables<'Group> =
        Lexis.ByCohort<'T, 'Group>(population, ageEdges, birthEdges, groupOf)

    /// By age and duration, as for select mortality or recovery from sickness.
    let byDuration (ageEdges: seq<float>) (durationEdges: seq<float>) (population: Population<'T>) : LexisTable =
        Lexis.ByDuration(population, ageEdges, durationEdges)

    /// By age, duration and group.
    let byDurationAndGroup
        (ageEdges: seq<float>)
        (durationEdges: seq<float>)
        (groupOf: 'T -> 'Group)
        (population: Population<'T>)
        : LexisTables<'Group> =
        Lexis.ByDuration<'T, 'Group>(population, ageEdges, durationEdges, groupOf)

/// Says what tables, curves and payments count for a custom event that does not edit its own individual exactly once.
[<RequireQualifiedAccess>]
module CustomEvent =
    /// Each occurrence counts once, for the individual to whom it happened. The run must have recorded its events.
    let countOccurrences (eventName: string) (population: Population<'T>) : Population<'T> =
        CustomEvent.CountOccurrences(population, eventName)

    /// Each end or change that its effect made counts once, for the life that was edited.
    let countEdits (eventName: string) (population: Population<'T>) : Population<'T> =
        CustomEvent.CountEdits(population, eventName)

/// Life tables. The last class is open.
[<RequireQualifiedAccess>]
module LifeTable =
    /// The table of a hazard on one clock, with a class starting at each age.
    let ofHazard (ages: seq<float>) (hazard: Hazard) : LifeTableRow list =
        List.ofSeq (LifeTable.FromHazard(hazard, ages))

    /// The table of observed central rates, with all columns pooled.
    let ofLexis (table: LexisTable) : LifeTableRow list = List.ofSeq (LifeTable.FromLexis table)
