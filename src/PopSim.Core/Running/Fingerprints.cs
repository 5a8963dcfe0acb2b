namespace PopSim;

/// <summary>Hashes of what a run did, by which a checkpoint notices a changed model.</summary>
internal static class Fingerprints
{
    /// <summary>How often each event happened, and when each life began, last changed and ended.</summary>
    public static ulong Of<T>(Population<T> population, IReadOnlyList<EventCount> events)
    {
        ulong lives = 0;
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
                lives += With(With(With(0, block.Births[row]), block.LastSpellStart(row)), block.End(row));
        }
        return With(Of(events) + lives, population.Date);
    }

    public static ulong Of(IReadOnlyList<EventCount> events) =>
        events.Aggregate(0UL, (sum, count) => sum + Keys.Derive(Keys.Of(count.Name), count.Accepted));

    /// <summary>In single precision, because the last digits of a date differ between processors.</summary>
    public static ulong With(ulong fingerprint, double value) =>
        Keys.Derive(fingerprint, BitConverter.SingleToInt32Bits((float)value));
}
