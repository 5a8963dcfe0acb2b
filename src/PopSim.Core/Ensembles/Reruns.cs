namespace PopSim.Core.Ensembles;

/// <summary>Chooses the saved replicates to run again.</summary>
internal static class Reruns
{
    // A change that shows in one replicate of eleven escapes this many less than once in 100,000.
    public const int Most = 128;
    public const int Fewest = 3;

    private const double GoldenSection = 0.6180339887498949;

    /// <summary>Each distinct result in turn. Results that repeat, such as bools, say less each, so more are taken.</summary>
    public static IEnumerable<CheckpointRecord> Among(CheckpointRecord[] records)
    {
        var byResult = Spread(records, record => record.Index).ToLookup(record => (record.Result, record.Place));
        int wanted = 2 * byResult.Count <= records.Length ? Most : Math.Clamp(records.Length / 4, Fewest, Most);
        return byResult
            .SelectMany(alike => alike.Take(wanted).Index())
            .OrderBy(entry => entry.Index)
            .Take(wanted)
            .Select(entry => entry.Item);
    }

    /// <summary>
    /// The last, the first, and then the rest by golden sections. However few are taken, they cover the range evenly, and
    /// without a stride that scenarios in rotation could share.
    /// </summary>
    public static IEnumerable<TItem> Spread<TItem>(IEnumerable<TItem> items, Func<TItem, int> indexOf)
    {
        TItem[] ordered = [.. items.OrderBy(indexOf)];
        return Enumerable
            .InfiniteSequence(0L, 1L)
            .Select(step => (int)(step * GoldenSection % 1 * ordered.Length))
            .Prepend(ordered.Length - 1)
            .Distinct()
            .Take(ordered.Length)
            .Select(place => ordered[place]);
    }
}
