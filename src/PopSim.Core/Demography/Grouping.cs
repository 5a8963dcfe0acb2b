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
}
