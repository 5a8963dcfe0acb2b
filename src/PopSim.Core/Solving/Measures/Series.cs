using PopSim.Core.Demography;

namespace PopSim.Core.Solving;

internal enum SeriesKind
{
    Presence,
    Births,
    Entries,
    Ends,
    Changes,
    Moves,
}

/// <summary>One figure in each cell of a table. Ends and changes have the code of a label, and moves the number of the group that they lead to.</summary>
internal readonly record struct SeriesKey(int Group, SeriesKind Kind, int Detail = 0);

/// <summary>Numbers the groups of a table and its series, as a solver meets them. A measure has room only for those met before it was made.</summary>
internal sealed class Series<T, TGroup>(Func<T, TGroup> groupOf)
{
    private readonly RecentGroups<T, TGroup> recent = new(groupOf);
    private readonly OrderedDictionary<GroupKey<TGroup>, int> groups = [];
    private readonly OrderedDictionary<SeriesKey, int> numbers = [];

    public int Count => numbers.Count;

    /// <summary>In order of number, as are the keys.</summary>
    public IReadOnlyList<GroupKey<TGroup>> Groups => groups.Keys;

    public IReadOnlyList<SeriesKey> Keys => numbers.Keys;

    public int GroupOf(T traits) => NumberIn(groups, new GroupKey<TGroup>(recent.Of(traits)));

    public int NumberOf(SeriesKey key) => NumberIn(numbers, key);

    private static int NumberIn<TKey>(OrderedDictionary<TKey, int> known, TKey key)
        where TKey : notnull => known.TryGetValue(key, out int number) ? number : known[key] = known.Count;
}
