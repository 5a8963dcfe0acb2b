namespace PopSim.FSharp

open System
open PopSim

/// Kinds of link between individuals. Each is known by its name.
[<RequireQualifiedAccess>]
module Link =
    /// Links whose two ends act on each other.
    let mutual (name: string) : Link = Link.Mutual name

    /// Links in which the pair (J, I) lets J act on I.
    let oneWay (name: string) : Link = Link.OneWay name

/// Random networks on the ids 0 to size - 1, as pairs for Population.link.
[<RequireQualifiedAccess>]
module Network =
    let private pairs (all: struct (int * int)[]) : seq<int * int> =
        all |> Seq.map (fun (struct (from, other)) -> from, other)

    /// Each pair is linked by itself, with the probability that gives this mean number of links to each.
    let erdosRenyi (random: Random) (size: int) (meanDegree: float) : seq<int * int> =
        pairs (Network.ErdosRenyi(random, size, meanDegree))

    /// The erased configuration model: ends are paired at random, and loops and repeats are left out.
    let configuration (random: Random) (degrees: seq<int>) : seq<int * int> =
        pairs (Network.Configuration(random, degrees))

    /// A ring in which each has so many nearest neighbours, and each link then moves one end with a probability.
    let smallWorld (random: Random) (size: int) (degree: int) (rewiring: float) : seq<int * int> =
        pairs (Network.SmallWorld(random, size, degree, rewiring))

/// Spaces of two dimensions. Positions come from the traits.
[<RequireQualifiedAccess>]
module Space =
    /// A rectangle from (0, 0) whose opposite edges are joined. A position outside it wraps round.
    let torus (width: float) (height: float) (x: 'T -> float) (y: 'T -> float) : Space<'T> =
        Space.Torus<'T>(width, height, x, y)

    /// A plane without edges.
    let plane (x: 'T -> float) (y: 'T -> float) : Space<'T> = Space.Plane<'T>(x, y)

    /// The position of the traits, moved by a normal draw on each axis, and wrapped on a torus.
    let inline disperse (rng: Rng) (standardDeviation: float) (from: 'T) (space: Space<'T>) : float * float =
        let struct (x, y) = space.Disperse(rng, standardDeviation, from)
        x, y

/// The weight of a pair, from 0 to 1, as a function of their distance d. It is zero from the radius on.
[<RequireQualifiedAccess>]
module Proximity =
    /// 1 within the radius.
    let disc (radius: float) : Proximity = Proximity.Disc radius

    /// e^(-d² / (2 · width²)) within the radius.
    let gaussian (width: float) (radius: float) : Proximity = Proximity.Gaussian(width, radius)

    /// e^(-d / width) within the radius.
    let exponential (width: float) (radius: float) : Proximity = Proximity.Exponential(width, radius)

    /// Any function of the distance within the radius. A value outside [0, 1] is an error where it is read.
    let ofFunction (weight: float -> float) (radius: float) : Proximity = Proximity.FromFunction(weight, radius)

/// The keywords of groups, links and space. They hide variables of the same names, so this is not opened automatically.
module Structure =
    type EventBuilder<'T> with
        /// Every other individual gives this one the hazard of its own traits, read on its own clocks. No bound is needed.
        [<CustomOperation "rateFrom">]
        member _.RateFrom(event: ModelEvent<'T>, hazardOfOther: Func<'T, Hazard>) : ModelEvent<'T> =
            event.RateFrom hazardOfOther

        /// Multiplies the rateFrom before it by a number, from the traits of the one at risk.
        [<CustomOperation "susceptibility">]
        member _.Susceptibility(event: ModelEvent<'T>, factor: Func<'T, float>) : ModelEvent<'T> =
            event.Susceptibility factor

        /// Multiplies the rateFrom before it by a bounded hazard, on the clocks of the one at risk.
        [<CustomOperation "susceptibilityBy">]
        member _.SusceptibilityBy(event: ModelEvent<'T>, factor: Func<'T, Hazard>) : ModelEvent<'T> =
            event.SusceptibilityBy factor

        /// The rate before it, and its scaledBy, see only those with an equal key. Someone whose key is None has no such rate.
        [<CustomOperation "within">]
        member _.Within<'Key>(event: ModelEvent<'T>, key: Func<'T, 'Key>) : ModelEvent<'T> = event.Within key

        /// A key, then the weight of a partner's term given one's own key and then the partner's.
        [<CustomOperation "mixing">]
        member _.Mixing<'Key>
            (event: ModelEvent<'T>, key: Func<'T, 'Key>, weight: Func<'Key, 'Key, float>)
            : ModelEvent<'T> =
            event.Mixing(key, weight)

        /// The rate before it, and its scaledBy, see only those linked to the one at risk.
        [<CustomOperation "along">]
        member _.Along(event: ModelEvent<'T>, link: Link) : ModelEvent<'T> = event.Along link

        /// Multiplies each partner's term by a function of its distance, which is zero beyond a radius.
        [<CustomOperation "near">]
        member _.Near(event: ModelEvent<'T>, space: Space<'T>, proximity: Proximity) : ModelEvent<'T> =
            event.Near(space, proximity)

        /// Divides each partner's term by the number alive with its key or, along links, by the number linked to the one at risk.
        [<CustomOperation "perCapita">]
        member _.PerCapita(event: ModelEvent<'T>) : ModelEvent<'T> = event.PerCapita()

        /// A key, then a factor given that key, the census of its group, and the whole census.
        [<CustomOperation "scaledByGroup">]
        member _.ScaledByGroup<'Key>
            (event: ModelEvent<'T>, key: Func<'T, 'Key>, factor: Func<'Key, Census<'T>, Census<'T>, float>)
            : ModelEvent<'T> =
            event.ScaledByGroup(key, factor)
