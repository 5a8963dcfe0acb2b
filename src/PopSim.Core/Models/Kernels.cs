namespace PopSim.Core.Models;

internal enum Effect
{
    Birth,
    Death,
    Departure,
    Entry,
    Swap,
    Custom,
}

/// <summary>The user's functions that carry out an effect.</summary>
internal sealed record Kernels<T>
{
    public Func<Rng, Occurrence<T>, T>? Child { get; init; }

    public Func<Rng, Occurrence<T>, IEnumerable<T>>? Children { get; init; }

    /// <summary>The new traits of a swap's subject, or of a parent.</summary>
    public Func<Rng, Occurrence<T>, T>? Becomes { get; init; }

    public Func<Rng, double, (double Age, T Traits)>? Newcomer { get; init; }

    public Func<Rng, double, IEnumerable<(double Age, T Traits)>>? Newcomers { get; init; }

    public Action<Rng, Occurrence<T>, PopulationEditor<T>>? Custom { get; init; }

    /// <summary>How a birth finds a partner that its rates do not give it.</summary>
    public Mating<T>? Mating { get; init; }

    /// <summary>Whether a birth records its partner as the second parent.</summary>
    public bool PartnerIsParent { get; init; }

    /// <summary>The link that a pairing makes between the two, before any custom effect.</summary>
    public Link? Pairs { get; init; }
}
