namespace PopSim.FSharp

open PopSim

/// Poisson processes on [from, until). A hazard is read over time.
[<RequireQualifiedAccess>]
module PointProcess =
    /// The dates of a Poisson process, in order. A constant hazard gives a homogeneous one.
    let poisson (rng: Rng) (from: float) (until: float) (rate: Hazard) : float[] =
        PointProcess.Poisson(rate, rng, from, until)

    /// Independent Poisson processes merged in order of date, each point with the number of its component.
    let multivariate (rng: Rng) (from: float) (until: float) (rates: seq<Hazard>) : (float * int)[] =
        PointProcess.Multivariate(rates, rng, from, until) |> Tuples.ofStructs

    /// A Poisson process with a mark for each point, drawn from a kernel given its date.
    let marked
        (rng: Rng)
        (from: float)
        (until: float)
        (mark: Rng -> float -> 'Mark)
        (rate: Hazard)
        : (float * 'Mark)[] =
        PointProcess.Marked<'Mark>(rate, rng, from, until, mark) |> Tuples.ofStructs
