namespace PopSim;

/// <summary>A group as a dictionary key, which may be null, as F#'s None and unit are.</summary>
internal readonly record struct GroupKey<TGroup>(TGroup Value);

internal static class Grouping
{
    /// <summary>In their natural order if they have one, otherwise as first seen.</summary>
    public static TGroup[] Ordered<TGroup>(IEnumerable<GroupKey<TGroup>> keys)
    {
        TGroup[] groups = [.. keys.Distinct().Select(key => key.Value)];
        return groups is string[] texts ? (TGroup[])(object)texts.Order(StringComparer.Ordinal).ToArray()
            : groups.All(group => group is null or IComparable) ? [.. groups.Order()]
            : groups;
    }

    /// <summary>The edges of classes: at least two, rising, and the last may be infinite.</summary>
    public static Edges Classes(IEnumerable<double> edges, string what)
    {
        double[] all = [.. edges];
        Require.AtLeast(2, all.Length, $"The number of {what}");
        Require.Increasing(all[^1] == double.PositiveInfinity ? all[..^1] : all, $"The {what}");
        return new Edges(all);
    }
}
