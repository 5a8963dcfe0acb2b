namespace PopSim.FSharp

open PopSim

/// What a simulation gives on average, from its model's equations: simulation |> Expected.solve |> Expected.count 10.0 isSick.
[<RequireQualifiedAccess>]
module Expected =
    /// Solves a simulation of independent lives, to 1e-7 of each answer's largest figure, or 1e-5 where a duration is read.
    let solve (simulation: Simulation<'T>) : Expected<'T> = Expected.Solve simulation

    /// As solve, to another tolerance.
    let solveWithin (tolerance: float) (simulation: Simulation<'T>) : Expected<'T> =
        Expected.Solve(simulation, tolerance)

    /// The number alive at a date.
    let alive (date: float) (expected: Expected<'T>) : float = expected.Alive date

    /// The number alive at a date whose traits pass the test.
    let count (date: float) (test: 'T -> bool) (expected: Expected<'T>) : float = expected.Count(date, test)

    /// The same at each date. The dates must increase.
    let countsOver (dates: seq<float>) (test: 'T -> bool) (expected: Expected<'T>) : float[] =
        expected.CountsOver(dates, test)

    /// For each tally, its value at each date. The dates must increase.
    let talliesOver (dates: seq<float>) (tallies: seq<Tally<'T>>) (expected: Expected<'T>) : float[][] =
        expected.TalliesOver(dates, tallies)

    /// How often the named event or action happens up to the horizon.
    let occurrences (eventName: string) (expected: Expected<'T>) : float = expected.Occurrences eventName

    /// How often it happens up to each date, since the date before or the start. The dates must increase.
    let occurrencesOver (dates: seq<float>) (eventName: string) (expected: Expected<'T>) : float[] =
        expected.OccurrencesOver(dates, eventName)

    /// The value at the start of the payments to everyone. It is refused if they outlast the horizon.
    let value (discount: Discount) (payments: seq<Payment<'T>>) (expected: Expected<'T>) : float =
        expected.Value(discount, payments)

    /// The same with the cash flows of each year.
    let cashFlows (discount: Discount) (payments: seq<Payment<'T>>) (expected: Expected<'T>) : Valuation =
        expected.CashFlows(discount, payments)

    /// The value at a date of the payments from then on, to a lone founder who has just taken these traits.
    let reserve
        (date: float)
        (traits: 'T)
        (discount: Discount)
        (payments: seq<Payment<'T>>)
        (expected: Expected<'T>)
        : float =
        expected.Reserve(date, traits, discount, payments)

    /// The same for one who has had those traits for a duration.
    let reserveAfter
        (duration: float)
        (date: float)
        (traits: 'T)
        (discount: Discount)
        (payments: seq<Payment<'T>>)
        (expected: Expected<'T>)
        : float =
        expected.ReserveAfter(duration, date, traits, discount, payments)

    /// The value at the start of each founder's own payments, in the order of the lives.
    let reserves (discount: Discount) (payments: seq<Payment<'T>>) (expected: Expected<'T>) : LifeReserve<'T> list =
        List.ofSeq (expected.Reserves(discount, payments))
