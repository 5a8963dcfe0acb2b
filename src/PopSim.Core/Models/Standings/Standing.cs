namespace PopSim.Core.Models;

/// <summary>The values of some gauges for one life. Immutable.</summary>
internal sealed class Standing(Gauge[] gauges, int[] values)
{
    /// <summary>The value below the first band of ages, and of a founder's links until they are counted. No rate applies there.</summary>
    public const int Outside = -1;

    /// <summary>For rates that read no gauge.</summary>
    public static readonly Standing None = new([], []);

    public int[] Values => values;

    public int this[Gauge gauge] => values[Array.IndexOf(gauges, gauge)];

    /// <summary>Worked out afresh, from a life's birth and a count of its links.</summary>
    public static Standing Of(Gauge[] gauges, double birth, double time, Func<Link, int> linksOf) =>
        gauges.Length == 0
            ? None
            : new(
                gauges,
                Array.ConvertAll(gauges, gauge =>
                    gauge is AgeBands bands ? bands.Of(birth, time) : linksOf(((LinkCount)gauge).Link)
                )
            );

    public bool IsOutside(Gauge[] some)
    {
        foreach (Gauge gauge in some)
        {
            if (this[gauge] == Outside)
                return true;
        }
        return false;
    }
}
