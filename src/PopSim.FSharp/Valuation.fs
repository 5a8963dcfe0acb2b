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
    /// Paid continuously at an amount a year that the traits fix.
    let inState<'T> (amount: 'T -> float) : Payment<'T> = Payment.InState<'T> amount

    /// Paid continuously while alive, at this amount a year. It may jump, as at the end of a deferred period.
    let whileAlive<'T> (amount: Individual<'T> -> float) : Payment<'T> = Payment.WhileAlive<'T> amount

    /// Paid on the valuation date and each of its anniversaries, to everyone then present.
    let yearly<'T> (amount: Individual<'T> -> float) : Payment<'T> = Payment.Yearly<'T> amount

    /// The amount is paid on so many dates a year, the first being the valuation date, to everyone then present.
    let every<'T> (timesAYear: int) (amount: Individual<'T> -> float) : Payment<'T> =
        Payment.Every<'T>(timesAYear, amount)

    /// The amount is paid at the end of each such period, to those who reach it, on their traits just before.
    let everyInArrears<'T> (timesAYear: int) (amount: Individual<'T> -> float) : Payment<'T> =
        Payment.EveryInArrears<'T>(timesAYear, amount)

    /// The amount is paid on so many dates a year, the first being a date of the life's own, such as _.Birth or _.Entry.
    let onAnniversaries<'T>
        (timesAYear: int)
        (firstDate: Individual<'T> -> float)
        (amount: Individual<'T> -> float)
        : Payment<'T> =
        Payment.OnAnniversaries<'T>(timesAYear, firstDate, amount)

    /// Paid at a death of any cause, that at maxAge included.
    let onDeath<'T> (amount: Individual<'T> -> float) : Payment<'T> = Payment.OnDeath<'T> amount

    /// Paid at a departure of any cause.
    let onDeparture<'T> (amount: Individual<'T> -> float) : Payment<'T> = Payment.OnDeparture<'T> amount

    /// Paid for each child born to a parent in the population after the valuation date. The individual is the child.
    let onBirth<'T> (amount: Individual<'T> -> float) : Payment<'T> = Payment.OnBirth<'T> amount

    /// Paid for each who joins without a parent after the valuation date.
    let onEntry<'T> (amount: Individual<'T> -> float) : Payment<'T> = Payment.OnEntry<'T> amount

    /// Paid when the named event ends a life or changes its traits, on the traits just before.
    let on<'T> (eventName: string) (amount: Individual<'T> -> float) : Payment<'T> = Payment.On<'T>(eventName, amount)

    /// The same with a term that ends at a date. An event or a payment in arrears on that date is paid, and nothing later.
    let until (date: float) (payment: Payment<'T>) : Payment<'T> = payment.Until date

    /// The same, raised by a rate such as 0.03 on each anniversary of the valuation date.
    let indexed (rate: float) (payment: Payment<'T>) : Payment<'T> = payment.Indexed rate

/// Cash flows and present values.
[<RequireQualifiedAccess>]
module Valuation =
    /// Values at the given date the payments from then on. It is refused if they outlast the population's record.
    let at (date: float) (discount: Discount) (payments: seq<Payment<'T>>) (population: Population<'T>) : Valuation =
        Valuation.At(population, date, discount, payments)

    /// As at, with the value of each life, for totals by group and a standard error.
    let byLife
        (date: float)
        (discount: Discount)
        (payments: seq<Payment<'T>>)
        (population: Population<'T>)
        : LifeValues<'T> =
        Valuation.ByLife(population, date, discount, payments)

    let private named (lists: seq<string * Payment<'T> list>) : seq<struct (string * seq<Payment<'T>>)> =
        lists |> Seq.map (fun (name, payments) -> struct (name, Seq.ofList payments))

    /// Values several named lists of payments, such as costs and QALYs, in one pass. Each is as by at.
    let byName
        (date: float)
        (discount: Discount)
        (lists: seq<string * Payment<'T> list>)
        (population: Population<'T>)
        : Map<string, Valuation> =
        Map [ for entry in Valuation.ByName(population, date, discount, named lists) -> entry.Key, entry.Value ]

    /// As byName, with the value of each life.
    let byNameAndLife
        (date: float)
        (discount: Discount)
        (lists: seq<string * Payment<'T> list>)
        (population: Population<'T>)
        : Map<string, LifeValues<'T>> =
        Map [ for entry in Valuation.ByNameAndLife(population, date, discount, named lists) -> entry.Key, entry.Value ]

/// Expected annuities and insurances straight from hazards, for one life or several independent ones.
[<RequireQualifiedAccess>]
module Contingency =
    /// Someone of the given age at the given date. A duration starts then.
    let lifeAt (date: float) (age: float) (hazard: Hazard) : Contingency = Contingency.Life(hazard, age, date)

    /// As lifeAt, at date 0.
    let life (age: float) (hazard: Hazard) : Contingency = lifeAt 0.0 age hazard

    /// It lasts until the first death.
    let joint (first: Contingency) (second: Contingency) : Contingency = Contingency.Joint(first, second)

    /// It lasts until the last death.
    let lastSurvivor (first: Contingency) (second: Contingency) : Contingency = Contingency.LastSurvivor(first, second)

    /// The same, with nothing paid for any time after so many years.
    let forTerm (years: float) (contingency: Contingency) : Contingency = contingency.ForTerm years

    /// The chance that it lasts beyond so many years.
    let survival (years: float) (contingency: Contingency) : float = contingency.Survival years

    /// The value of 1 a year, paid continuously while it lasts.
    let annuity (discount: Discount) (contingency: Contingency) : float = contingency.Annuity discount

    /// The value of 1 a year, paid in so many equal parts in advance.
    let annuityDue (timesAYear: int) (discount: Discount) (contingency: Contingency) : float =
        contingency.AnnuityDue(timesAYear, discount)

    /// The value of 1 a year, paid in so many equal parts in arrears.
    let annuityInArrears (timesAYear: int) (discount: Discount) (contingency: Contingency) : float =
        contingency.AnnuityInArrears(timesAYear, discount)

    /// The value of 1 paid at the moment that it ends.
    let insurance (discount: Discount) (contingency: Contingency) : float = contingency.Insurance discount
