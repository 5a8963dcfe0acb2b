namespace PopSim;

/// <summary>New changes of traits for one block, in order of time within each row. Reusable once drained.</summary>
internal sealed class ChangeLog<T>
{
    private int[] rows = [];
    private Change<T>[] changes = [];
    private bool inRowOrder = true;
    private int lastRow;

    public int Count { get; private set; }

    [MethodImpl(AggressiveInlining)]
    public void Add(int row, double time, T before, ushort label)
    {
        int count = Count;
        if (count == rows.Length) Grow();
        rows[count] = row;
        changes[count] = new Change<T>(time, before, label);
        inRowOrder &= row >= lastRow;
        (lastRow, Count) = (row, count + 1);
    }

    /// <summary>Empties the log into the block, after the changes that each row already has.</summary>
    public LifeBlock<T> DrainInto(LifeBlock<T> block)
    {
        if (Count == 0) return block;

        // A counting sort. First each row's total, then the offset at which the row ends.
        int[] offsets = new int[block.Count + 1];
        foreach (int row in rows.AsSpan(0, Count)) offsets[row + 1]++;
        int total = 0;
        for (int row = 0; row < block.Count; row++) offsets[row + 1] = total += offsets[row + 1] + block.ChangesOf(row).Length;

        Change<T>[] sorted = GC.AllocateUninitializedArray<Change<T>>(total);
        if (inRowOrder && total == Count)
        {
            changes.AsSpan(0, Count).CopyTo(sorted);
        }
        else
        {
            int[] next = GC.AllocateUninitializedArray<int>(block.Count);
            for (int row = 0; row < block.Count; row++)
            {
                ReadOnlySpan<Change<T>> earlier = block.ChangesOf(row);
                if (!earlier.IsEmpty) earlier.CopyTo(sorted.AsSpan(offsets[row]));
                next[row] = offsets[row] + earlier.Length;
            }
            for (int i = 0; i < Count; i++) sorted[next[rows[i]]++] = changes[i];
        }

        (Count, lastRow, inRowOrder) = (0, 0, true);
        return block with { ChangeOffsets = offsets, Changes = sorted };
    }

    private void Grow()
    {
        int capacity = Math.Max(16, checked(2 * Count));
        rows = Columns.Resized(rows, Count, capacity);
        changes = Columns.Resized(changes, Count, capacity);
    }
}
