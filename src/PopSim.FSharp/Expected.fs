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

    /// The limit of a simulation as its population grows large, to 1e-7 of each answer's largest figure, or 1e-3 where an age
    /// or a duration is followed. It refuses links, space and small groups. Independent lives give what solve gives.
    let meanField (simulation: Simulation<'T>) : Expected<'T> = Expected.MeanField simulation

    /// As meanField, to another tolerance.
    let meanFieldWithin (tolerance: float) (simulation: Simulation<'T>) : Expected<'T> =
        Expected.MeanField(simulation, tolerance)

    /// R0 of the named infection, among the founders who are not infected. For a birth, the net reproduction rate.
    let reproductionNumber (eventName: string) (simulation: Simulation<'T>) : float =
        Expected.ReproductionNumber(simulation, eventName)

    /// The rate at which the named infection grows while it is rare, for each unit of time. For a birth, Lotka's r.
    let growthRate (eventName: string) (simulation: Simulation<'T>) : float = Expected.GrowthRate(simulation, eventName)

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

    /// In a mean field, the value of a flowing variable at each date. The dates must increase.
    let valuesOver (dates: seq<float>) (variable: Variable) (expected: Expected<'T>) : float[] =
        expected.ValuesOver(dates, variable)

    /// How often the named event or action happens up to the horizon.
    let occurrences (eventName: string) (expected: Expected<'T>) : float = expected.Occurrences eventName

    /// How often it happens up to each date, since the date before or the start. The dates must increase.
    let occurrencesOver (dates: seq<float>) (eventName: string) (expected: Expected<'T>) : float[] =
        expected.OccurrencesOver(dates, eventName)

    /// How often each event and action happens up to the horizon.
    let events (expected: Expected<'T>) : ExpectedEvent list = List.ofSeq (expected.Events())

    /// The pyramid at a date. Classes are [from, to), and the last edge may be infinity.
    let pyramid
        (date: float)
        (ageEdges: seq<float>)
        (groupOf: 'T -> 'Group)
        (expected: Expected<'T>)
        : Pyramid<'Group> =
        expected.Pyramid<'Group>(date, ageEdges, groupOf)

    /// A pyramid for each date, all with the same groups. The dates must increase.
    let pyramidsOver
        (dates: seq<float>)
        (ageEdges: seq<float>)
        (groupOf: 'T -> 'Group)
        (expected: Expected<'T>)
        : Pyramid<'Group> list =
        List.ofSeq (expected.PyramidsOver<'Group>(dates, ageEdges, groupOf))

    /// Events and exposure by age and period, in cells [from, to).
    let lexisByPeriod (ageEdges: seq<float>) (periodEdges: seq<float>) (expected: Expected<'T>) : LexisTable =
        expected.LexisByPeriod(ageEdges, periodEdges)

    /// By age, period and group.
    let lexisByPeriodAndGroup
        (ageEdges: seq<float>)
        (periodEdges: seq<float>)
        (groupOf: 'T -> 'Group)
        (expected: Expected<'T>)
        : LexisTables<'Group> =
        expected.LexisByPeriod<'Group>(ageEdges, periodEdges, groupOf)

    /// Events and exposure by age and date of birth, in cells [from, to).
    let lexisByCohort (ageEdges: seq<float>) (birthEdges: seq<float>) (expected: Expected<'T>) : LexisTable =
        expected.LexisByCohort(ageEdges, birthEdges)

    /// By age, date of birth and group.
    let lexisByCohortAndGroup
        (ageEdges: seq<float>)
        (birthEdges: seq<float>)
        (groupOf: 'T -> 'Group)
        (expected: Expected<'T>)
        : LexisTables<'Group> =
        expected.LexisByCohort<'Group>(ageEdges, birthEdges, groupOf)

    /// Events and exposure by age and duration, in cells [from, to).
    let lexisByDuration (ageEdges: seq<float>) (durationEdges: seq<float>) (expected: Expected<'T>) : LexisTable =
        expected.LexisByDuration(ageEdges, durationEdges)

    /// By age, duration and group.
    let lexisByDurationAndGroup
        (ageEdges: seq<float>)
        (durationEdges: seq<float>)
        (groupOf: 'T -> 'Group)
        (expected: Expected<'T>)
        : LexisTables<'Group> =
        expected.LexisByDuration<'Group>(ageEdges, durationEdges, groupOf)

    /// For each class of age, the share of the time lived in it with traits that pass the test.
    let prevalence (ageEdges: seq<float>) (test: 'T -> bool) (expected: Expected<'T>) : float[] =
        expected.Prevalence(ageEdges, test)

    /// For each class of age, the rate of the named event among those at risk.
    let incidence (ageEdges: seq<float>) (eventName: string) (isAtRisk: 'T -> bool) (expected: Expected<'T>) : float[] =
        expected.Incidence(ageEdges, eventName, isAtRisk)

    /// The life table of lives that are followed from the first age until death. The last class is open.
    let lifeTable (ages: seq<float>) (expected: Expected<'T>) : LifeTableRow list = List.ofSeq (expected.LifeTable ages)

    /// The value at the start of the payments to everyone. It is refused if they outlast the horizon.
    let value (discount: Discount) (payments: seq<Payment<'T>>) (expected: Expected<'T>) : float =
        expected.Value(discount, payments)

    /// The same with the cash flows of each year.
    let cashFlows (discount: Discount) (payments: seq<Payment<'T>>) (expected: Expected<'T>) : Valuation =
        expected.CashFlows(discount, payments)

    /// The values of several named lists of payments, such as costs and QALYs, from one pass.
    let valuesByName
        (discount: Discount)
        (lists: seq<string * Payment<'T> list>)
        (expected: Expected<'T>)
        : Map<string, float> =
        let named = lists |> Seq.map (fun (name, payments) -> struct (name, Seq.ofList payments))
        Map [ for entry in expected.ValuesByName(discount, named) -> entry.Key, entry.Value ]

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
