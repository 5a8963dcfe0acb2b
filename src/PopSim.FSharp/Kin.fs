namespace PopSim.FSharp

open PopSim

/// Children, parents, siblings, grandparents and grandchildren. Where the record may lack a relative, there is no count.
[<RequireQualifiedAccess>]
module Kin =
    /// Everyone's kin as they were at a date, up to the population's own. It costs in proportion to the lives.
    let at (date: float) (population: Population<'T>) : Kin<'T> = population.KinAt date

    /// Counts only the relatives whose traits pass the test, such as daughters. Traits are those at the date, or at an earlier end.
    let only (test: 'T -> bool) (kin: Kin<'T>) : Kin<'T> = kin.Only test

    /// Gives rows and means only for those whose traits at the date pass the test, such as women.
    let ofThose (test: 'T -> bool) (kin: Kin<'T>) : Kin<'T> = kin.OfThose test

    /// Counts the kin that the record holds and connects, whomever it may lack. One who has left is not counted as alive.
    let asRecorded (kin: Kin<'T>) : Kin<'T> = kin.AsRecorded()

    /// One life's kin, living or not, oldest first.
    let relatives (id: int) (relation: Relation) (kin: Kin<'T>) : Life<'T> list =
        List.ofSeq (kin.Relatives(id, relation))

    /// The number of one life's kin, and how many of them are alive.
    let count (id: int) (relation: Relation) (kin: Kin<'T>) : KinCount = kin.Count(id, relation)

    /// For each relation, a row for everyone present at the date. A count that the record cannot know is null.
    let rows (relations: seq<Relation>) (kin: Kin<'T>) : KinRow[] = Array.ofSeq (kin.Rows relations)

    /// For each relation, the means in each class of ages [from, to). It is refused if anyone's count in them is unknown.
    let meansByAge (ageEdges: seq<float>) (relations: seq<Relation>) (kin: Kin<'T>) : KinMean[] =
        Array.ofSeq (kin.MeansByAge(ageEdges, relations))
