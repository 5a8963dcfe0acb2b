namespace PopSim.Core.Demography;

/// <summary>
/// Remembers the groups of the last few trait objects. An F# union case without fields is one object that all its
/// lives share, and <c>string</c>, the usual label, names it by slow reflection.
/// </summary>
internal sealed class RecentGroups<T, TGroup>(Func<T, TGroup> groupOf)
{
    private const int Capacity = 16;
    private readonly (object? Traits, TGroup Group)[] recent = new (object?, TGroup)[Capacity];
    private int oldest;

    public TGroup Of(T traits)
    {
        if (typeof(T).IsValueType || traits is null)
            return groupOf(traits);

        foreach ((object? seen, TGroup known) in recent)
        {
            if (ReferenceEquals(seen, traits))
                return known;
        }

        TGroup group = groupOf(traits);
        recent[oldest] = (traits, group);
        oldest = (oldest + 1) % Capacity;
        return group;
    }
}
