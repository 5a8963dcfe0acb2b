namespace PopSim;

/// <summary>New changes of traits for one block, in order of time within each row. Reusable once drained.</summary>
internal sealed class ChangeLog<T>
{
    private int[] rows = [];
    private Change<T>[] changes = [];

    public int Count { get; private set; }

    [MethodImpl(AggressiveInlining)]
    public void Add(int row, double time, T before, ushort label)
    {
        int count = Count;
        if (count == rows.Length)
            Grow();
        rows[count] = row;
        changes[count] = new Change<T>(time, before, label);
        Count = count + 1;
    }

    /// <summary>Empties the log into the block, after the changes that each row already has.</summary>
    [MethodImpl(AggressiveOptimization)]
    public LifeBlock<T> DrainInto(LifeBlock<T> block)
    {
        if (Count == 0)
            return block;

        // A counting sort. Row r is filled through offset r + 1, which so moves from the row's start to its end.
        int[] offsets = new int[block.Count + 1];
        ReadOnlySpan<int> changed = rows.AsSpan(0, Count);
        foreach (int row in changed)
            offsets[row + 1]++;
        Change<T>[] sorted = GC.AllocateUninitializedArray<Change<T>>(checked(Count + block.Changes.Length));
        for (int row = 0, start = 0; row < block.Count; row++)
        {
            ReadOnlySpan<Change<T>> earlier = block.ChangesOf(row);
            if (!earlier.IsEmpty)
                earlier.CopyTo(sorted.AsSpan(start));
            start += earlier.Length;
            (offsets[row + 1], start) = (start, start + offsets[row + 1]);
        }
        ReadOnlySpan<Change<T>> added = changes;
        Span<Change<T>> target = sorted;
        for (int i = 0; i < changed.Length; i++)
            target[offsets[changed[i] + 1]++] = added[i];

        Count = 0;
        return block with { ChangeOffsets = offsets, Changes = sorted };
    }

    private void Grow()
    {
        int capacity = Math.Max(16, checked(2 * Count));
        rows = Columns.Resized(rows, Count, capacity);
        changes = Columns.Resized(changes, Count, capacity);
    }
}
