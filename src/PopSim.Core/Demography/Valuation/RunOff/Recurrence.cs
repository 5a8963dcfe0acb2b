namespace PopSim.Core.Demography;

/// <summary>When one kind of event happened in the span of a valuation, and so how often it is still happening at its end.</summary>
internal sealed class Recurrence<T>
{
    public const int Bins = 256;

    // The recent past is the shortest last part of the span that has this many bins and this many occurrences.
    private const int RecentBins = Bins / 16;
    private const int RecentOccurrences = 32;
    private const int LatestKept = 16;

    // It has stopped after a silence of this many times its longest pause.
    private const int Pauses = 3;

    private readonly int[] counts = new int[Bins];
    private readonly PriorityQueue<Individual<T>, double> latest = new();
    private double earliestKept = double.NegativeInfinity;
    private int lastId = -1;

    public int Count => counts.Sum();

    /// <summary>Whether anyone had it twice.</summary>
    public bool Repeats { get; private set; }

    public double YoungestAge { get; private set; } = double.PositiveInfinity;

    /// <summary>Those who had it last, each at that moment.</summary>
    public Individual<T>[] Latest => [.. latest.UnorderedItems.Select(entry => entry.Element)];

    /// <summary>One life's occurrences must come together.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Add(in Individual<T> individual, int bin)
    {
        counts[bin]++;
        Repeats |= individual.Id == lastId;
        lastId = individual.Id;
        YoungestAge = double.MinNative(YoungestAge, individual.Time - individual.Birth);
        if (individual.Time > earliestKept)
            Keep(individual);
    }

    /// <summary>The first bin of the recent past, and the number of occurrences since.</summary>
    public (int Bin, int Count) Recent()
    {
        int bin = Bins;
        int count = 0;
        while (bin > 0 && (bin > Bins - RecentBins || count < RecentOccurrences))
            count += counts[--bin];
        return (bin, count);
    }

    public bool HasStopped()
    {
        int silence = 0;
        int longestPause = 1;
        foreach (int count in counts)
        {
            if (count > 0)
                longestPause = Math.Max(longestPause, silence + 1);
            silence = count > 0 ? 0 : silence + 1;
        }
        return silence > Pauses * longestPause;
    }

    [MethodImpl(NoInlining)]
    private void Keep(Individual<T> individual)
    {
        latest.Enqueue(individual, individual.Time);
        if (latest.Count > LatestKept)
            latest.TryDequeue(out _, out earliestKept);
    }
}
