namespace PopSim;

/// <summary>The lives that batches start from. Each batch makes its share when it runs.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Founders<T>
{
    private static readonly Warning CutLinks = new(
        "links between batches",
        "The founders have links, and a batch keeps only those between its own lives. To count links, use Simulation.run, or one batch."
    );

    private readonly Func<Rng, long, int, Population<T>> make;

    private Founders(long count, double date, Func<Rng, long, int, Population<T>> make)
    {
        Count = count;
        Date = date;
        this.make = make;
    }

    /// <summary>The number of lives.</summary>
    public long Count { get; }

    /// <summary>The date at which they start.</summary>
    public double Date { get; }

    /// <summary>Size and date.</summary>
    public override string ToString() => Say($"{Count:N0} founders at {Date}");

    internal static Founders<T> Of(Pyramid<T> pyramid, long count, double date)
    {
        Require.NonNegative(count, "The number of founders");
        Require.Finite(date, "The date of the founders");
        var sampler = new PyramidSampler<T>(pyramid, count);
        return new Founders<T>(count, date, (rng, _, size) => sampler.Draw(rng, size, date));
    }

    internal static Founders<T> Of(Population<T> population) =>
        new(population.Count, population.Date, (_, first, size) => Slice(population, first, size));

    /// <summary>One of so many consecutive shares, whose sizes differ by one at most.</summary>
    internal Population<T> Share(int batch, int batches, Rng rng)
    {
        (long size, long larger) = Math.DivRem(Count, batches);
        long first = (batch * size) + Math.Min(batch, larger);
        return make(rng, first, (int)size + (batch < larger ? 1 : 0));
    }

    // The next id is the whole population's, so new ids lie beyond those of every founder.
    private static Population<T> Slice(Population<T> population, long first, int count)
    {
        var kept = new BlockSequence<T>();
        long passed = 0;
        foreach (LifeBlock<T> block in population.Blocks)
        {
            long end = Math.Min(first + count - passed, block.Count);
            for (long row = Math.Max(first - passed, 0); row < end; row++)
                kept.Copy(block, (int)row);
            passed += block.Count;
        }
        if (count < population.Count && population.Provenance.Links.Length > 0)
            RunDefaults.Warn(CutLinks);
        return population.Part(kept.Finish(), keepsActions: first == 0);
    }
}
