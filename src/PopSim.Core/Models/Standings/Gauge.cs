using PopSim.Core.Vectors;

namespace PopSim.Core.Models;

/// <summary>A whole number that a rate reads of a life, and that changes while its traits do not.</summary>
internal abstract record Gauge;

/// <summary>The number who act on a life along a kind of link.</summary>
internal sealed record LinkCount(Link Link) : Gauge
{
    public bool Equals(LinkCount? other) => other?.Link.Name == Link.Name && other.Link.IsMutual == Link.IsMutual;

    public override int GetHashCode() => Link.Name.GetHashCode(StringComparison.Ordinal);
}

/// <summary>A life's band of ages, from 0. The last has no end, and someone below the first is <see cref="Standing.Outside"/>.</summary>
internal sealed record AgeBands : Gauge
{
    private readonly Edges starts;

    public AgeBands(IEnumerable<double> starts)
    {
        double[] all = Require.Increasing(Require.Given(starts), "The ages at which the bands start");
        Require.AtLeast(1, all.Length, "The number of bands of age");
        this.starts = new Edges(all);
    }

    public int Of(double birth, double time) => starts.Rank(birth, time) - 1;

    /// <summary>The date on which the life next changes its band, or infinity.</summary>
    public double NextDate(double birth, double time) => starts.NextDate(birth, time);

    public bool Equals(AgeBands? other) => other is not null && starts.Values.SequenceEqual(other.starts.Values);

    public override int GetHashCode() => starts.Count;

    public override string ToString() => string.Join(' ', starts.Values.ToArray().Select(age => Say($"{age}")));
}
