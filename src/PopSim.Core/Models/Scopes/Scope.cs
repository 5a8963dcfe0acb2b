using PopSim.Core.Hazards;

namespace PopSim.Core.Models;

/// <summary>Whom a rate sees. Reference, the audit and the likelihoods know a scope only by these members.</summary>
/// <param name="Keyword">How the model wrote it.</param>
/// <param name="Key">The groups that it weighs, and that perCapita counts. Someone in none neither sees nor is seen.</param>
/// <param name="Link">If it is set, the links alone give the partners and their weights.</param>
/// <param name="IsLocal">Whether one sees only one's own group or those linked, and the scale reads their census.</param>
internal abstract record Scope<T>(string Keyword, ScopeKey<T> Key, Link? Link, bool IsLocal)
{
    /// <summary>What a rate without a scope sees.</summary>
    public static Scope<T> Everyone { get; } = new MixingScope<T>(ScopeKey<T>.Everyone, (_, _) => 1);

    public bool HasGroups => Key != ScopeKey<T>.Everyone;

    /// <summary>Whether perCapita counts one's own group as well as the partner's.</summary>
    public virtual bool CountsBothGroups => false;

    /// <summary>Null if a pair has the weight of its groups, and no other.</summary>
    public abstract IVicinity<T>? Vicinity { get; }

    /// <summary>The weight of a group that one sees, from one's own key and that group's.</summary>
    public abstract double WeightOf(object own, object other);

    public abstract TChannel ChannelFrom<TChannel>(IScopeChannels<T, TChannel> channels);
}

/// <summary>A weight for each pair, and the cells in which to look for those who have any.</summary>
internal interface IVicinity<T>
{
    double Between(T own, T other);

    (double X, double Y) CellOf(T traits);

    /// <summary>Each cell once, this one included.</summary>
    IEnumerable<(double X, double Y)> Around((double X, double Y) cell);
}

/// <summary>The channels that Coupled has for scopes.</summary>
internal interface IScopeChannels<T, out TChannel>
{
    TChannel Within();

    TChannel Mixing(MixingScope<T> scope);

    TChannel Along(Link link);

    TChannel Near(NearScope<T> scope);

    TChannel Pairing(PairingScope<T> scope);
}

internal sealed record WithinScope<T>(ScopeKey<T> Key) : Scope<T>("within", Key, Link: null, IsLocal: true)
{
    public override IVicinity<T>? Vicinity => null;

    public override double WeightOf(object own, object other) => 1;

    public override TChannel ChannelFrom<TChannel>(IScopeChannels<T, TChannel> channels) => channels.Within();
}

internal sealed record MixingScope<T>(ScopeKey<T> Key, Func<object, object, double> Weight)
    : Scope<T>("mixing", Key, Link: null, IsLocal: false)
{
    public override IVicinity<T>? Vicinity => null;

    public override double WeightOf(object own, object other) =>
        Weight(own, other) is var weight && weight >= 0 && double.IsFinite(weight)
            ? weight
            : throw new ModelFault(
                Say(
                    $"The weight of mixing is {weight} for the keys {Brief(own)} and {Brief(other)}. Make it finite, and zero or more."
                )
            );

    public override TChannel ChannelFrom<TChannel>(IScopeChannels<T, TChannel> channels) => channels.Mixing(this);
}

internal sealed record AlongScope<T>(Link Link) : Scope<T>("along", ScopeKey<T>.Everyone, Link, IsLocal: true)
{
    public override IVicinity<T>? Vicinity => null;

    public override double WeightOf(object own, object other) => 1;

    public override TChannel ChannelFrom<TChannel>(IScopeChannels<T, TChannel> channels) => channels.Along(Link!);
}

/// <summary>Its cells are at least as wide as the radius.</summary>
internal sealed record NearScope<T>(Space<T> Space, Proximity Proximity)
    : Scope<T>("near", ScopeKey<T>.Everyone, Link: null, IsLocal: false),
        IVicinity<T>
{
    public override IVicinity<T> Vicinity => this;

    public override double WeightOf(object own, object other) => 1;

    public override TChannel ChannelFrom<TChannel>(IScopeChannels<T, TChannel> channels) => channels.Near(this);

    public double Between(T own, T other) => Proximity.At(Space.Distance(own, other));

    public (double X, double Y) CellOf(T traits)
    {
        (double x, double y) = Space.PositionOf(traits);
        return (CellOf(x, Space.Width), CellOf(y, Space.Height));
    }

    public IEnumerable<(double X, double Y)> Around((double X, double Y) cell) =>
        Enumerable
            .Range(0, 9)
            .Select(place =>
                (Wrapped(cell.X + (place / 3) - 1, Space.Width), Wrapped(cell.Y + (place % 3) - 1, Space.Height))
            )
            .Distinct();

    private double CellsAlong(double length) => Math.Max(1, Math.Floor(length / Proximity.Radius));

    private double CellOf(double position, double length) =>
        Wrapped(
            Math.Floor(double.IsFinite(length) ? position / length * CellsAlong(length) : position / Proximity.Radius),
            length
        );

    private double Wrapped(double cell, double length) =>
        double.IsFinite(length) ? (cell + CellsAlong(length)) % CellsAlong(length) : cell;
}

/// <summary>A factor from a group's key, that group's census and the whole one.</summary>
internal sealed record GroupScale<T>(ScopeKey<T> Key, Func<object, Census<T>, Census<T>, double> Factor);
