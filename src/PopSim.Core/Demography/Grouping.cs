namespace PopSim.Core.Demography;

/// <summary>A group as a dictionary key, which may be null, as F#'s None and unit are.</summary>
internal readonly record struct GroupKey<TGroup>(TGroup Value);

internal static class Grouping
{
    /// <summary>In their natural order if they have one, otherwise as first seen.</summary>
    public static TGroup[] Ordered<TGroup>(IEnumerable<GroupKey<TGroup>> keys)
    {
        TGroup[] groups = [.. keys.Distinct().Select(key => key.Value)];
        return groups.All(group => HasOrder(group))
            ? [.. groups.Order(Comparer<TGroup>.Create((left, right) => Compare(left, right)))]
            : groups;
    }

    private static bool HasOrder(object? group) =>
        group is ITuple tuple
            ? Enumerable.Range(0, tuple.Length).All(item => HasOrder(tuple[item]))
            : group is null or IComparable;

    // Strings would otherwise follow the current culture, inside tuples too.
    private static int Compare(object? left, object? right) =>
        (left, right) switch
        {
            (string one, string other) => string.CompareOrdinal(one, other),
            (ITuple one, ITuple other) when one.Length == other.Length => Enumerable
                .Range(0, one.Length)
                .Select(item => Compare(one[item], other[item]))
                .FirstOrDefault(order => order != 0),
            _ => Comparer<object>.Default.Compare(left, right),
        };
}
