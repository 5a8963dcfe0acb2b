namespace PopSim.FSharp

open PopSim

/// Official totals for Simulation.runAligned. Periods are [from, to), and totals count people, by their weight.
[<RequireQualifiedAccess>]
module Alignment =
    /// How often the named event is to happen in each period.
    let totals<'T> (eventName: string) (periodEdges: seq<float>) (totals: seq<float>) : Alignment<'T> =
        Alignment.Totals<'T>(eventName, periodEdges, totals)

    /// The same for each group, by the individual just before the event. In a group without totals the rate stays as it is.
    let byGroup
        (eventName: string)
        (periodEdges: seq<float>)
        (groupOf: Individual<'T> -> 'Group)
        (totals: seq<'Group * #seq<float>>)
        : Alignment<'T> =
        Alignment.ByGroup<'T, 'Group>(
            eventName,
            periodEdges,
            groupOf,
            totals |> Seq.map (fun (group, own) -> struct (group, own :> seq<float>))
        )

    /// Arrivals less departures by the named events in each period, which may be negative. The rates of entries are
    /// multiplied by the period's factor, and those of departures and deaths are divided by it.
    let net<'T> (eventNames: seq<string>) (periodEdges: seq<float>) (totals: seq<float>) : Alignment<'T> =
        Alignment.Net<'T>(eventNames, periodEdges, totals)

    /// The same for each group. A swap that changes the group is a departure from one and an arrival in another.
    let netByGroup
        (eventNames: seq<string>)
        (periodEdges: seq<float>)
        (groupOf: Individual<'T> -> 'Group)
        (totals: seq<'Group * #seq<float>>)
        : Alignment<'T> =
        Alignment.NetByGroup<'T, 'Group>(
            eventNames,
            periodEdges,
            groupOf,
            totals |> Seq.map (fun (group, own) -> struct (group, own :> seq<float>))
        )
