namespace PopSim;

/// <summary>
/// Writes one block: either new lives, or the further course of an existing block's, whose columns are copied only
/// when first written. Optional columns appear when a value first departs from their default.
/// </summary>
internal sealed class BlockWriter<T>
{
    private readonly ChangeLog<T> log;
    private readonly LifeBlock<T>? source;
    private double[] births = [];
    private T[] traits = [];
    private int firstId;
    private int[]? ids;
    private int[]? parents;
    private double earliestEntry;
    private double[]? entries;
    private double[]? ends;
    private ushort[]? causes;
    private double[]? unrecordedChanges;
    private bool ownsTraits = true;
    private bool ownsEnds;
    private bool ownsUnrecorded;

    /// <summary>For new lives.</summary>
    public BlockWriter(int capacity = 0)
    {
        log = new ChangeLog<T>();
        if (capacity > 0)
            Resize(capacity);
    }

    /// <summary>For the lives of <paramref name="block"/>, which stays as it is.</summary>
    public BlockWriter(LifeBlock<T> block, ChangeLog<T> log)
    {
        (this.log, source, Count, ownsTraits) = (log, block, block.Count, false);
        (births, traits, firstId, ids, parents) = (block.Births, block.Traits, block.FirstId, block.Ids, block.Parents);
        (earliestEntry, entries, ends, causes) = (block.EarliestEntry, block.Entries, block.Ends, block.Causes);
        unrecordedChanges = block.UnrecordedChanges;
    }

    public int Count { get; private set; }

    public bool IsFull => Count == LifeBlock<T>.Capacity;

    /// <summary>Adds a life that has not ended, and returns its row.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Append(int id, int parent, double birth, double entry, T value)
    {
        int row = Count;
        if (row == births.Length)
            Resize(Math.Clamp(4 * row, 4, LifeBlock<T>.Capacity));
        if (row == 0)
            (firstId, earliestEntry) = (id, entry > birth ? entry : double.NegativeInfinity);
        births[row] = birth;
        traits[row] = value;
        if (ids is not null || id != firstId + row)
            (ids ??= Default(r => firstId + r))[row] = id;
        if (parents is not null || parent >= 0)
            (parents ??= Columns.Filled(-1, births.Length))[row] = parent;
        if (entries is not null || entry != double.MaxNative(birth, earliestEntry))
            (entries ??= Default(Entry))[row] = entry;
        if (ends is not null)
            ends[row] = double.PositiveInfinity;
        if (unrecordedChanges is not null)
            unrecordedChanges[row] = entry;
        Count = row + 1;
        return row;
    }

    [MethodImpl(AggressiveInlining)]
    public void End(int row, double time, ushort cause)
    {
        if (!ownsEnds)
            OwnEnds();
        ends![row] = time;
        causes![row] = cause;
    }

    /// <summary>Ends many lives, numbered from <paramref name="firstRow"/>, each at its own date.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void End(int firstRow, ReadOnlySpan<int> numbers, Held<double> times, ushort cause)
    {
        if (!ownsEnds)
            OwnEnds();
        Held<double> endOf = new Unchecked<double>(ends!);
        Held<ushort> causeOf = new Unchecked<ushort>(causes!);
        foreach (int number in numbers)
            (endOf[firstRow + number], causeOf[firstRow + number]) = (times[number], cause);
    }

    /// <summary>Gives the row new traits, and records the change.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Change(int row, double time, T before, T after, ushort label)
    {
        log.Add(row, time, before, label);
        OwnTraits()[row] = after;
    }

    /// <summary>The same for many rows, numbered from <paramref name="firstRow"/>. The new traits are in their order.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void Change(int firstRow, ReadOnlySpan<int> numbers, Held<double> times, ReadOnlySpan<T> after, ushort label)
    {
        Held<T> latest = new Unchecked<T>(OwnTraits());
        for (int done = 0; done < numbers.Length; )
        {
            foreach (ref Change<T> change in log.Reserve(numbers.Length - done))
            {
                (int number, int row) = (numbers[done], firstRow + numbers[done]);
                change = new Change<T>(times[number], latest[row], label, (ushort)row);
                latest[row] = after[done++];
            }
        }
    }

    /// <summary>Gives the row new traits, and keeps only the date. The row must have no recorded change.</summary>
    public void ChangeUnrecorded(int row, double time, T after)
    {
        if (!ownsUnrecorded)
            (unrecordedChanges, ownsUnrecorded) = (
                Columns.Resized(unrecordedChanges, Count, births.Length) ?? Default(Entry),
                true
            );
        unrecordedChanges![row] = time;
        OwnTraits()[row] = after;
    }

    /// <summary>The finished block, which takes over the columns.</summary>
    public LifeBlock<T> Finish()
    {
        if (source is null && Count < births.Length - (births.Length / 8))
            Resize(Count);
        return log.DrainInto(Share());
    }

    private LifeBlock<T> Share() =>
        new()
        {
            Count = Count,
            Births = births,
            Traits = traits,
            FirstId = firstId,
            Ids = ids,
            Parents = parents,
            EarliestEntry = earliestEntry,
            Entries = entries,
            Ends = ends,
            Causes = causes,
            UnrecordedChanges = unrecordedChanges,
            ChangeOffsets = source?.ChangeOffsets,
            Changes = source?.Changes ?? [],
        };

    [MethodImpl(AggressiveInlining)]
    private T[] OwnTraits()
    {
        if (!ownsTraits)
            (traits, ownsTraits) = (Columns.Resized(traits, Count, Count), true);
        return traits;
    }

    private void OwnEnds()
    {
        ends = Columns.Resized(ends, Count, births.Length) ?? Columns.Filled(double.PositiveInfinity, births.Length);
        causes = Columns.Resized(causes, Count, births.Length) ?? GC.AllocateUninitializedArray<ushort>(births.Length);
        ownsEnds = true;
    }

    private double Entry(int row) => entries?[row] ?? Math.Max(births[row], earliestEntry);

    private TItem[] Default<TItem>(Func<int, TItem> valueOf)
    {
        TItem[] column = GC.AllocateUninitializedArray<TItem>(births.Length);
        for (int row = 0; row < Count; row++)
            column[row] = valueOf(row);
        return column;
    }

    private void Resize(int capacity)
    {
        births = Columns.Resized(births, Count, capacity);
        traits = Columns.Resized(traits, Count, capacity);
        ids = Columns.Resized(ids, Count, capacity);
        parents = Columns.Resized(parents, Count, capacity);
        entries = Columns.Resized(entries, Count, capacity);
        ends = Columns.Resized(ends, Count, capacity);
        causes = Columns.Resized(causes, Count, capacity);
        unrecordedChanges = Columns.Resized(unrecordedChanges, Count, capacity);
    }
}
