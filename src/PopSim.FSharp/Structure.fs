namespace PopSim.FSharp

open System
open PopSim

/// The keywords of groups, links and space. They hide variables of the same names, so this is not opened automatically.
module Structure =
    type EventBuilder<'T> with
        /// Every other individual gives this one the hazard of its own traits, read on its own clocks. No bound is needed.
        [<CustomOperation "rateFrom">]
        member _.RateFrom(event: ModelEvent<'T>, hazardOfOther: Func<'T, Hazard>) : ModelEvent<'T> =
            event.RateFrom hazardOfOther

        /// Multiplies the rateFrom or competition before it by a number, from the traits of the one at risk.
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
