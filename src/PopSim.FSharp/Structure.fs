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

        /// As within, with the ages at which bands start, and a key that is also given the number of one's band, from 0.
        [<CustomOperation "withinByAge">]
        member _.WithinByAge<'Key>
            (event: ModelEvent<'T>, starts: seq<float>, key: Func<'T, int, 'Key>)
            : ModelEvent<'T> =
            event.WithinByAge(starts, key)

        /// As mixing, with the bands and the key of withinByAge.
        [<CustomOperation "mixingByAge">]
        member _.MixingByAge<'Key>
            (event: ModelEvent<'T>, starts: seq<float>, key: Func<'T, int, 'Key>, weight: Func<'Key, 'Key, float>)
            : ModelEvent<'T> =
            event.MixingByAge(starts, key, weight)

        /// Multiplies the rate before it by a function of the traits of the one at risk, and of the number linked to that one.
        [<CustomOperation "scaledByLinks">]
        member _.ScaledByLinks(event: ModelEvent<'T>, link: Link, factor: Func<'T, int, float>) : ModelEvent<'T> =
            event.ScaledByLinks(link, factor)

        /// Multiplies each partner's term by a function of the partner's traits, and of the number linked to the partner.
        [<CustomOperation "scaledByPartnerLinks">]
        member _.ScaledByPartnerLinks
            (event: ModelEvent<'T>, link: Link, factor: Func<'T, int, float>)
            : ModelEvent<'T> =
            event.ScaledByPartnerLinks(link, factor)

        /// The rate of a custom event at which a fitted pairing links two lives. Any effect comes after the link has been made.
        [<CustomOperation "pairing">]
        member _.Pairing(event: ModelEvent<'T>, pairing: Pairing<'T>) : ModelEvent<'T> = event.Pairing pairing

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
