namespace PopSim.Core.Populations;

/// <summary>New changes of traits for one block, in order of time within each row. Reusable once drained.</summary>
internal sealed class ChangeLog<T>
{
    private const int ChunkLength = 2048;

    // Chunks rather than one doubling array, whose copies would touch twice the memory.
    private readonly List<Change<T>[]> chunks = [];
    private Change<T>[] open = [];
    private int fullChunks;
    private int used;

    public int Count => (fullChunks * ChunkLength) + used;

    [MethodImpl(AggressiveInlining)]
    public void Add(int row, double time, T before, ushort label, bool keepsDuration)
    {
        if (used == open.Length)
            Grow();
        open[used++] = new Change<T>(time, before, label, row, keepsDuration);
    }

    /// <summary>Room for the next changes, at least one and at most so many. The caller must fill it all.</summary>
    [MethodImpl(AggressiveInlining)]
    public Span<Change<T>> Reserve(int most)
    {
        if (used == open.Length)
            Grow();
        Span<Change<T>> room = open.AsSpan(used, Math.Min(most, open.Length - used));
        used += room.Length;
        return room;
    }

    /// <summary>Writes, at the place of each row that has changed, the date on which its duration last restarted.</summary>
    public void WriteDates(Span<double> dates)
    {
        for (int chunk = 0; used > 0 && chunk <= fullChunks; chunk++)
        {
            foreach (ref readonly Change<T> change in Chunk(chunk))
            {
                if (!change.KeepsDuration)
                    dates[change.Row] = change.Time;
            }
        }
    }

    /// <summary>Empties the log into the block, after the changes that each row already has.</summary>
    [MethodImpl(AggressiveOptimization)]
    public LifeBlock<T> DrainInto(LifeBlock<T> block)
    {
        if (used == 0)
            return block;

        // A counting sort. Row r is filled through offset r + 1, which so moves from the row's start to its end.
        int[] offsets = new int[block.Count + 1];
        for (int chunk = 0; chunk <= fullChunks; chunk++)
        {
            foreach (ref readonly Change<T> change in Chunk(chunk))
                offsets[change.Row + 1]++;
        }
        Change<T>[] sorted = GC.AllocateUninitializedArray<Change<T>>(checked(Count + block.Changes.Length));
        for (int row = 0, start = 0; row < block.Count; row++)
        {
            ReadOnlySpan<Change<T>> earlier = block.ChangesOf(row);
            if (!earlier.IsEmpty)
                earlier.CopyTo(sorted.AsSpan(start));
            start += earlier.Length;
            (offsets[row + 1], start) = (start, start + offsets[row + 1]);
        }
        for (int chunk = 0; chunk <= fullChunks; chunk++)
        {
            foreach (ref readonly Change<T> change in Chunk(chunk))
                sorted[offsets[change.Row + 1]++] = new Change<T>(
                    change.Time,
                    change.Before,
                    change.Label,
                    change.RowAndFlag
                );
        }

        open = chunks[0];
        fullChunks = 0;
        used = 0;
        return block with { ChangeOffsets = offsets, Changes = sorted };
    }

    private ReadOnlySpan<Change<T>> Chunk(int index) =>
        chunks[index].AsSpan(0, index < fullChunks ? ChunkLength : used);

    private void Grow()
    {
        if (used == ChunkLength)
        {
            fullChunks += 1;
            used = 0;
        }
        if (fullChunks == chunks.Count)
            chunks.Add(GC.AllocateUninitializedArray<Change<T>>(fullChunks == 0 ? 8 : ChunkLength));
        else if (used > 0)
            chunks[0] = Columns.Resized(open, used, 4 * used);
        open = chunks[fullChunks];
    }
}
