namespace PopSim.Core.Populations;

/// <summary>What a function has read of an individual, besides its traits.</summary>
[Flags]
internal enum Reads
{
    None = 0,
    Date = 1,
    Age = 2,
    Duration = 4,
    Birth = 8,
    Entry = 16,
    Id = 32,
    Partner = 64,

    /// <summary>Those that move during a spell.</summary>
    AnyClock = Date | Age | Duration,

    /// <summary>Those that tell one founder from another for life.</summary>
    Cohort = Age | Birth | Entry | Id,
}

/// <summary>Notes what this thread reads of watched individuals. A pure function cannot depend on the rest.</summary>
internal static class Watch
{
    [ThreadStatic]
    private static Reads seen;

    /// <summary>All that has been read since the last call.</summary>
    public static Reads Take()
    {
        Reads all = seen;
        seen = Reads.None;
        return all;
    }

    [MethodImpl(NoInlining)]
    public static TValue Note<TValue>(Reads read, TValue value)
    {
        seen |= read;
        return value;
    }

    /// <summary>What the call alone reads. That is also kept for whoever is watching around it.</summary>
    public static Reads During(Action call)
    {
        Reads before = Take();
        call();
        Reads own = seen;
        seen |= before;
        return own;
    }
}
