namespace PopSim.Core.Samplers;

/// <summary>A life that a kernel has made, and that has no id yet.</summary>
internal struct Offspring<T>
{
    public double Birth;
    public double Entry;
    public ulong Lineage;
    public int Parent;
    public short Lane;
    public T Traits;
}

/// <summary>
/// One thread's offspring in a leg. They are put in the order of their parents, so that their ids do not depend on
/// which lives shared the lanes, and a fork, which repacks the living, leaves its parent's run as it would have been.
/// </summary>
internal sealed class Litters<T>
{
    private readonly int[] starts = new int[Lanes<T>.MostLanes + 1];
    private Offspring<T>[] recent = [];
    private Offspring<T>[] sorted = [];
    private int recentCount;

    public int Count { get; private set; }

    public ReadOnlySpan<Offspring<T>> Sorted => sorted.AsSpan(0, Count);

    [MethodImpl(AggressiveInlining)]
    public void Add(int lane, int parent, double birth, double entry, T traits, ulong lineage)
    {
        if (recentCount == recent.Length)
            Array.Resize(ref recent, 16 + (2 * recentCount));
        ref Offspring<T> added = ref recent[recentCount++];
        added.Birth = birth;
        added.Entry = entry;
        added.Lineage = lineage;
        added.Parent = parent;
        added.Lane = (short)lane;
        added.Traits = traits;
    }

    /// <summary>Moves those added since the last call to the end of <see cref="Sorted"/>, by a counting sort.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void SortByLane()
    {
        if (recentCount == 0)
            return;
        if (sorted.Length < Count + recentCount)
            Array.Resize(ref sorted, (int)Math.Min(2L * (Count + recentCount), Array.MaxLength));
        ReadOnlySpan<Offspring<T>> added = recent.AsSpan(0, recentCount);
        Span<int> next = starts;
        next.Clear();
        foreach (ref readonly Offspring<T> offspring in added)
            next[offspring.Lane]++;
        int place = Count;
        foreach (ref int start in next)
            (start, place) = (place, place + start);
        foreach (ref readonly Offspring<T> offspring in added)
            sorted[next[offspring.Lane]++] = offspring;
        Count += recentCount;
        recentCount = 0;
    }

    public void Clear() => Count = 0;
}
