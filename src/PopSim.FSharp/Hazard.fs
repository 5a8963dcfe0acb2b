namespace PopSim.FSharp

open PopSim

/// Rates of events per unit of time. Each reads age unless moved with overTime or overDuration.
/// Hazards also scale (k * h), add (h + g) and multiply (h * g).
[<RequireQualifiedAccess>]
module Hazard =
    /// The hazard of an event that never happens.
    let zero: Hazard = Hazard.Zero

    /// The same rate at every age.
    let inline constant (rate: float) : Hazard = Hazard.Constant rate

    /// (from, level) pairs. Each level holds up to the next age; zero before the first, and the last goes on for ever.
    let step (steps: seq<float * float>) : Hazard = Hazard.Step(Tuples.toStructs steps)

    /// Straight lines between (age, level) knots, flat before the first and after the last.
    let linear (knots: seq<float * float>) : Hazard = Hazard.Linear(Tuples.toStructs knots)

    /// alpha · e^(beta · age).
    let inline gompertz (alpha: float) (beta: float) : Hazard = Hazard.Gompertz(alpha, beta)

    /// alpha · e^(beta · age) + constant.
    let gompertzMakeham (alpha: float) (beta: float) (constant: float) : Hazard =
        Hazard.GompertzMakeham(alpha, beta, constant)

    /// The hazard of the Weibull law: (shape / scale) · (age / scale)^(shape - 1).
    let weibull (shape: float) (scale: float) : Hazard = Hazard.Weibull(shape, scale)

    /// The hazard of the gamma law whose mean is shape / rate.
    let gamma (shape: float) (rate: float) : Hazard = Hazard.Gamma(shape, rate)

    /// The hazard of a wait whose logarithm is normal, with the mean mu and the standard deviation sigma.
    let logNormal (mu: float) (sigma: float) : Hazard = Hazard.LogNormal(mu, sigma)

    /// The hazard of the log-logistic law, whose survival is 1 / (1 + (age / scale)^shape).
    let logLogistic (shape: float) (scale: float) : Hazard = Hazard.LogLogistic(shape, scale)

    /// The hazard of the generalised gamma law, as in R's flexsurv: log-normal where q is 0, Weibull where it is 1, and gamma where it is sigma.
    let generalizedGamma (mu: float) (sigma: float) (q: float) : Hazard = Hazard.GeneralizedGamma(mu, sigma, q)

    /// The hazard whose log integral is a natural cubic spline in log age. As in R's flexsurv, the knots are logarithms and
    /// include the two outer ones, and there is a coefficient for each. Those that make it negative are refused.
    let roystonParmar (knots: seq<float>) (coefficients: seq<float>) : Hazard =
        Hazard.RoystonParmar(knots, coefficients)

    /// The hazard of any continuous Math.NET distribution. Waits follow that law, given that they are not negative.
    let ofDistribution (distribution: MathNet.Numerics.Distributions.IContinuousDistribution) : Hazard =
        Hazard.FromDistribution distribution

    /// The event happens when the clock reaches x: an age, or with overDuration a fixed stay. Someone who is past it
    /// without having had the event is an error. It can be added to a hazard, but not multiplied or scaled.
    let exactly (x: float) : Hazard = Hazard.Exactly x

    /// As exactly, but someone who is past the date without having had the event has it at once.
    let exactlyOrAtOnce (x: float) : Hazard = Hazard.ExactlyOrAtOnce x

    /// As exactly, but someone who is past the date has missed the event.
    let exactlyOrNever (x: float) : Hazard = Hazard.ExactlyOrNever x

    /// The density of the Weibull law, used as a rate. Its integral is 1, which suits a fertility schedule.
    let weibullDensity (shape: float) (scale: float) : Hazard = Hazard.WeibullDensity(shape, scale)

    /// Each hazard holds from its age to the next. Zero before the first. Their clocks do not restart.
    let piecesByAge (pieces: seq<float * Hazard>) : Hazard = Hazard.PiecesByAge(Tuples.toStructs pieces)

    /// Each hazard holds from its date to the next. Zero before the first.
    let piecesByPeriod (pieces: seq<float * Hazard>) : Hazard = Hazard.PiecesByPeriod(Tuples.toStructs pieces)

    /// Each hazard is for those born from its date to the next. The last goes on for ever; an earlier birth is an error.
    let byCohort (cohorts: seq<float * Hazard>) : Hazard = Hazard.ByCohort(Tuples.toStructs cohorts)

    /// One hazard below the given age, and another from it on.
    let splice (age: float) (younger: Hazard) (older: Hazard) : Hazard = Hazard.Splice(age, younger, older)

    /// Gives each life the rate of someone so many years older, at the same date. Negative years rate down.
    let ageRated (years: float) (hazard: Hazard) : Hazard = hazard.AgeRated years

    /// The rates that someone born at the given date meets, as a hazard that no longer reads calendar time.
    let forCohort (birth: float) (hazard: Hazard) : Hazard = hazard.ForCohort birth

    /// rates[i, j] holds from ages[i] and periods[j] to the next of each. The last age and period go on for ever.
    /// Reading it below the first age or before the first period is an error.
    let table (ages: seq<float>) (periods: seq<float>) (rates: float[,]) : Hazard = Hazard.Table(ages, periods, rates)

    /// A formula of age, which needs no bound: fun x -> 0.008 * exp (0.02 * x). It may use arithmetic, **, exp, log, sqrt,
    /// abs, sin, cos, Formula.Min, Formula.Max and Formula.Step. The function is run once, to record it.
    let formula (rate: Formula -> Formula) : Hazard = Hazard.Formula rate

    /// A formula of several clocks, which needs no bound: fun c -> 0.01 * c.Age * exp (-c.Duration).
    let formulaOf (rate: FormulaClocks -> Formula) : Hazard = Hazard.FormulaOf rate

    /// Any function of age. A value that is above the bound, negative or NaN is an error where it is read.
    let ofFunction (bound: float) (rate: float -> float) : Hazard = Hazard.FromFunction(bound, rate)

    /// The same curve, read on calendar time instead of age.
    let overTime (hazard: Hazard) : Hazard = hazard.OverTime()

    /// The same curve, read on the time since the last change of traits (or since entry) instead of age.
    let overDuration (hazard: Hazard) : Hazard = hazard.OverDuration()

    /// The same curve, read on the time since a link was made instead of age. It is for a rateFrom along links.
    let overLinkAge (hazard: Hazard) : Hazard = hazard.OverLinkAge()

    /// The same curve, read on the time since a date instead of age, and zero before it. Infinity means never.
    let since (date: float) (hazard: Hazard) : Hazard = hazard.Since date

    /// The curve moved later along its clock. A hazard that reads age and another clock moves in age.
    let shift (by: float) (hazard: Hazard) : Hazard = hazard.Shift by

    /// Repeats the values on [0, period) of the hazard's one clock, for ever and in both directions.
    let periodic (period: float) (hazard: Hazard) : Hazard = hazard.Periodic period

    /// The same hazard, whose dates are meant as they stand. Without this, one that counts in calendar years is refused
    /// in a run from 0, and one that counts from 0 in a run in calendar years.
    let onAnyDate (hazard: Hazard) : Hazard = hazard.OnAnyDate()

    /// The value where the hazard's one clock reads x. For several clocks, use hazard.At(age, time).
    let at (x: float) (hazard: Hazard) : float = hazard.At x

    /// The integral between two readings of the hazard's one clock.
    let integral (from: float) (until: float) (hazard: Hazard) : float = hazard.Integral(from, until)

    /// The integral between two dates for someone born at the given date, whose traits never change.
    let integralAlong (birth: float) (from: float) (until: float) (hazard: Hazard) : float =
        hazard.IntegralAlong(birth, from, until)

    /// The mean time left at an age, under a hazard on age or on a duration that starts at that age. Infinity if some never die.
    let lifeExpectancy (age: float) (hazard: Hazard) : float = hazard.LifeExpectancy age

    /// The mean time left at an age for someone born at the given date. A duration starts at that age.
    let cohortLifeExpectancy (birth: float) (age: float) (hazard: Hazard) : float =
        hazard.CohortLifeExpectancy(birth, age)
