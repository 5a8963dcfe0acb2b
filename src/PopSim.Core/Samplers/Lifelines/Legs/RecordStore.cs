namespace PopSim;

/// <summary>Hands out room for parked records. Large blocks share slabs, which are big enough for huge pages.</summary>
internal sealed class RecordStore
{
    private const int FewestShared = 1 << 14;
    private const int LargestSlab = 1 << 22;
    private const int Line = 8;

    private ulong[] slab = [];
    private int used;
    private long handedOut;

    /// <summary>So many words, from the index given on. They hold anything.</summary>
    public (ulong[] Words, int First) Take(int count)
    {
        if (count < FewestShared)
            return (GC.AllocateUninitializedArray<ulong>(count), 0);
        if (slab.Length - used < count)
        {
            int length = Line + (count * (int)Math.Max(1, Math.Min(handedOut, LargestSlab) / count));
            slab = HugePages.Advised(GC.AllocateUninitializedArray<ulong>(length));
            used = HugePages.FirstInLine(slab);
        }
        handedOut += count;
        used += count;
        return (slab, used - count);
    }
}
