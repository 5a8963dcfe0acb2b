namespace PopSim.FSharp

open MathNet.Numerics.LinearAlgebra
open PopSim

/// log m(x, t) = alpha(x) + beta(x) · kappa(t), fitted to Poisson deaths and forecast as a random walk with drift.
[<RequireQualifiedAccess>]
module LeeCarter =
    /// Fits matrices with a row for each age and a column for each year.
    let fit (ages: seq<float>) (years: seq<float>) (deaths: Matrix<float>) (exposure: Matrix<float>) : LeeCarter =
        LeeCarter.Fit(ages, years, deaths, exposure)

    /// Fits (deaths, exposure) of several groups that share one period index.
    let fitGroups (ages: seq<float>) (years: seq<float>) (groups: seq<Matrix<float> * Matrix<float>>) : LeeCarter list =
        List.ofSeq (LeeCarter.FitGroups(ages, years, Tuples.toStructs groups))

    /// The period index over the next periods, on its drift.
    let centralIndex (periods: int) (fitted: LeeCarter) : float[] = fitted.CentralIndex periods

    /// One random path of the period index over the next periods.
    let randomIndex (rng: Rng) (periods: int) (fitted: LeeCarter) : float[] = fitted.RandomIndex(rng, periods)

    /// Mortality by age and calendar year under a path of the index. Give groups fitted together the same path.
    let forecast (index: seq<float>) (fitted: LeeCarter) : Hazard = fitted.Forecast index

    /// As randomIndex, with a drift that is drawn for the path from the law of its estimate.
    let randomIndexWithUncertainDrift (rng: Rng) (periods: int) (fitted: LeeCarter) : float[] =
        fitted.RandomIndexWithUncertainDrift(rng, periods)

    /// The fit to deaths drawn afresh. Give each of several groups fitted together a generator with the same seed.
    let bootstrap (rng: Rng) (fitted: LeeCarter) : LeeCarter = fitted.Bootstrap rng

    /// Mortality over the next periods, on the drift.
    let centralHazard (periods: int) (fitted: LeeCarter) : Hazard = fitted.CentralHazard periods

    /// Mortality for one replicate: bootstrapped parameters, then an uncertain drift, then a random path.
    let randomHazard (rng: Rng) (periods: int) (fitted: LeeCarter) : Hazard = fitted.RandomHazard(rng, periods)

/// logit q(x, t) = kappa1(t) + kappa2(t) · (x - the mean age), for old ages, forecast as a random walk with drift.
[<RequireQualifiedAccess>]
module CairnsBlakeDowd =
    /// Fits deaths and central exposures, with a row for each single year of age and a column for each year.
    let fit (ages: seq<float>) (years: seq<float>) (deaths: Matrix<float>) (exposure: Matrix<float>) : CairnsBlakeDowd =
        CairnsBlakeDowd.Fit(ages, years, deaths, exposure)

    /// The fit to deaths drawn afresh.
    let bootstrap (rng: Rng) (fitted: CairnsBlakeDowd) : CairnsBlakeDowd = fitted.Bootstrap rng

    /// Mortality over the next periods, on the drift. The line goes on to age 120.
    let centralHazard (periods: int) (fitted: CairnsBlakeDowd) : Hazard = fitted.CentralHazard periods

    /// Mortality for one replicate: bootstrapped parameters, then an uncertain drift, then a random path.
    let randomHazard (rng: Rng) (periods: int) (fitted: CairnsBlakeDowd) : Hazard = fitted.RandomHazard(rng, periods)
