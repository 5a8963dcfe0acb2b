namespace PopSim.FSharp

open PopSim

/// The value now of one unit paid after a term.
[<RequireQualifiedAccess>]
module Discount =
    /// One effective rate a year, such as 0.03.
    let flat (rate: float) : Discount = Discount.Flat rate

    /// (term, effective yearly spot rate) pairs. Forward rates are constant between terms, and after the last.
    let ofSpotRates (spots: seq<float * float>) : Discount = Discount.FromSpotRates(Tuples.toStructs spots)

    /// Any factor, as a function of the term.
    let ofFunction (factor: float -> float) : Discount = Discount.FromFunction factor

/// Amounts, as functions of the individual at that moment. A premium is a negative one.
[<RequireQualifiedAccess>]
module Payment =
    /// Paid continuously while alive, at this amount a year.
    let whileAlive<'T> (amount: Individual<'T> -> float) : Payment<'T> = Payment.WhileAlive<'T> amount

    /// Paid on the valuation date and each of its anniversaries, to everyone then present.
    let yearly<'T> (amount: Individual<'T> -> float) : Payment<'T> = Payment.Yearly<'T> amount

    /// Paid when the named event ends a life or changes its traits, on the traits just before.
    let on<'T> (eventName: string) (amount: Individual<'T> -> float) : Payment<'T> = Payment.On<'T>(eventName, amount)

/// Cash flows and present values.
[<RequireQualifiedAccess>]
module Valuation =
    /// Values at the given date the payments made from then up to the population's own date.
    let at (date: float) (discount: Discount) (payments: seq<Payment<'T>>) (population: Population<'T>) : Valuation =
        Valuation.At(population, date, discount, payments)
