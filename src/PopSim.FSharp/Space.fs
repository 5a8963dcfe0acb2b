namespace PopSim.FSharp

open PopSim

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
