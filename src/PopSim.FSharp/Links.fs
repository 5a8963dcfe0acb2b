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
