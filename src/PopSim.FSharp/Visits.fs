namespace PopSim.FSharp

open PopSim

/// A patient who is seen only now and then: Visits.bornAt 1950.0 |> Visits.seen 2010.0 Well |> Visits.ended 2012.7 "death".
[<RequireQualifiedAccess>]
module Visits =
    /// A patient with no visits yet.
    let bornAt<'T> (birth: float) : Visits<'T> = Visits.BornAt<'T> birth

    /// The same without a date of birth. A model that reads the age refuses it.
    let ofUnknownAge<'T> : Visits<'T> = Visits.OfUnknownAge<'T>()

    /// Gives the name that errors use.
    let named (name: string) (visits: Visits<'T>) : Visits<'T> = visits.Named name

    /// Adds a visit that found these traits.
    let seen (date: float) (traits: 'T) (visits: Visits<'T>) : Visits<'T> = visits.Seen(date, traits)

    /// Adds a visit that found one of these states, without telling which.
    let seenAmong (date: float) (states: seq<'T>) (visits: Visits<'T>) : Visits<'T> = visits.SeenAmong(date, states)

    /// Adds a visit, with the chance (or density) of what it found for someone in each state. In any other, that is zero.
    let seenWith (date: float) (chances: seq<'T * float>) (visits: Visits<'T>) : Visits<'T> =
        visits.SeenWith(date, Tuples.toStructs chances)

    /// Adds a visit that found only that the traits pass a test.
    let seenWhere (date: float) (test: 'T -> bool) (visits: Visits<'T>) : Visits<'T> = visits.SeenWhere(date, test)

    /// Adds a date on which the patient was alive, in any state.
    let seenAlive (date: float) (visits: Visits<'T>) : Visits<'T> = visits.SeenAlive date

    /// The life ended on this date, by the named event, from a state that was not seen.
    let ended (date: float) (cause: string) (visits: Visits<'T>) : Visits<'T> = visits.Ended(date, cause)

    /// The patient was alive on the first date, and the named event had ended the life by the second.
    let endedBetween (from: float) (until: float) (cause: string) (visits: Visits<'T>) : Visits<'T> =
        visits.EndedBetween(from, until, cause)

    /// An end with this cause only stops the observation: the patient was alive up to it.
    let censoring (cause: string) (visits: Visits<'T>) : Visits<'T> = visits.Censoring cause

    /// The date on which the duration at the first visit began. A model that reads that duration needs it.
    let since (date: float) (visits: Visits<'T>) : Visits<'T> = visits.Since date

    /// The chance of each state on the date of the first visit, before what it found is known. They sum to 1.
    let startingIn (chances: seq<'T * float>) (visits: Visits<'T>) : Visits<'T> =
        visits.StartingIn(Tuples.toStructs chances)

    /// For each true state, the function lists the others that may be recorded for it, with their chances.
    let misclassified (errorsOf: 'T -> ('T * float) list) (visits: Visits<'T>) : Visits<'T> =
        visits.Misclassified(fun traits -> Tuples.toStructs (errorsOf traits))

    /// Replaces each recorded value by the states that it may stand for, as for a file's codes.
    let recode (statesOf: 'T -> 'U list) (visits: Visits<'T>) : Visits<'U> =
        visits.Recode<'U>(fun code -> Seq.ofList (statesOf code))

    /// What visits on these dates would find of each life that is present on one. An end up to the last date is known exactly.
    let ofPopulation (dates: seq<float>) (population: Population<'T>) : Visits<'T> list =
        List.ofSeq (Visits.FromPopulation<'T>(population, dates))

    /// The same with dates of its own for each life. They must not depend on what became of it.
    let ofPopulationBy (datesOf: Life<'T> -> float list) (population: Population<'T>) : Visits<'T> list =
        List.ofSeq (Visits.FromPopulation<'T>(population, (fun life -> Seq.ofList (datesOf life))))

    /// Reads text, a workbook or Parquet with a row for each visit or end: id, date, and state or the traits' fields.
    let read<'T> (path: string) : Visits<'T> list = List.ofSeq (VisitFile.Read<'T> path)

    /// As read, with options.
    let readWith<'T> (options: ReadOptions) (path: string) : Visits<'T> list =
        List.ofSeq (VisitFile.Read<'T>(path, options))

    /// For each label and each period of time since the first visit, how many visits found it, and how many the model expects.
    let prevalence
        (edges: seq<float>)
        (labelOf: 'T -> string)
        (model: Model<'T>)
        (patients: seq<Visits<'T>>)
        : PrevalenceRow list =
        List.ofSeq (Visits.Prevalence<'T>(model, patients, edges, labelOf))
