namespace PopSim.FSharp

open PopSim

// A lambda around an inlined function becomes the delegate itself, which saves a call for each individual.

/// Counts and sums over the living. Make each once, outside the functions that read it.
[<RequireQualifiedAccess>]
module Tally =
    /// The number of the living whose traits pass the test.
    let inline count ([<InlineIfLambda>] test: 'T -> bool) : Tally<'T> = Tally.Count<'T>(fun traits -> test traits)

    /// The sum of a finite number over the living.
    let inline sum ([<InlineIfLambda>] term: 'T -> float) : Tally<'T> = Tally.Sum<'T>(fun traits -> term traits)
