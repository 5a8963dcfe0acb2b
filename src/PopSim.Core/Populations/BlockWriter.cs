using PopSim.Core.Vectors;

namespace PopSim.Core.Populations;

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
    private int[]? secondParents;
    private double earliestEntry;
    private double[]? entries;
    private double[]? ends;
    private ushort[]? causes;
    private double[]? unrecordedChanges;
    private bool ownsTraits = true;
    private bool ownsEnds;
    private bool ownsUnrecorded;
    private int unendedAtFirst = -1;
    private int ended;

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
        this.log = log;
        source = block;
        Count = block.Count;
        ownsTraits = false;
        (births, traits, firstId, ids, parents) = (block.Births, block.Traits, block.FirstId, block.Ids, block.Parents);
        (earliestEntry, entries, ends, causes) = (block.EarliestEntry, block.Entries, block.Ends, block.Causes);
        unrecordedChanges = block.UnrecordedChanges;
        secondParents = block.SecondParents;
    }

    public int Count { get; private set; }

    public bool IsFull => Count == LifeBlock<T>.Capacity;

    /// <summary>The lives that have not ended, those due to join included.</summary>
    public int Unended
    {
        get
        {
            if (unendedAtFirst < 0)
                unendedAtFirst = source?.CountUnended() ?? 0;
            return unendedAtFirst + Count - (source?.Count ?? 0) - ended;
        }
    }

    /// <summary>The recorded changes of traits.</summary>
    public int Changes => log.Count + (source?.Changes.Length ?? 0);

    public bool HasNewChanges => log.Count > 0;

    /// <summary>The latest date of a change that it has not recorded.</summary>
    public double LastUnrecordedChange { get; private set; } = double.NegativeInfinity;

    [MethodImpl(AggressiveInlining)]
    public int Id(int row) => ids is null ? firstId + row : ids[row];

    public int Parent(int row) => parents is null ? -1 : parents[row];

    public int SecondParent(int row) => secondParents is null ? -1 : secondParents[row];

    [MethodImpl(AggressiveInlining)]
    public double Entry(int row) => entries is null ? double.MaxNative(births[row], earliestEntry) : entries[row];

    [MethodImpl(AggressiveInlining)]
    public T Traits(int row) => traits[row];

    /// <summary>The life as it stands. The writer does not keep the start of its spell at hand.</summary>
    [MethodImpl(AggressiveInlining)]
    public Individual<T> View(int row, int slot, double spellStart, double time) =>
        new(traits[row], Id(row), slot, births[row], Entry(row), spellStart, time);

    public bool HasEnded(int row) => ends is not null && ends[row] != double.PositiveInfinity;

    /// <summary>Starts to bring a life into the cache.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Fetch(int row)
    {
        Prefetch.Item(ref births[row]);
        Prefetch.Item(ref traits[row]);
        if (entries is not null)
            Prefetch.Item(ref entries[row]);
    }

    [MethodImpl(AggressiveInlining)]
    public void FetchTraits(int row) => Prefetch.Item(ref traits[row]);

    /// <summary>Copies the lives in the rows to the first places of the given columns.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void Gather(
        ReadOnlySpan<int> rows,
        Held<int> idOf,
        Held<double> birthOf,
        Held<double> entryOf,
        Held<T> traitsOf
    )
    {
        for (int i = 0; i < rows.Length; i++)
        {
            int row = rows[i];
            idOf[i] = Id(row);
            birthOf[i] = births[row];
            entryOf[i] = Entry(row);
            traitsOf[i] = traits[row];
        }
    }

    /// <inheritdoc cref="LifeBlock{T}.NextUnended(int)"/>
    public int NextUnended(int row) => LifeBlock<T>.NextUnended(ends, row, Count);

    /// <summary>Writes, at each unended row's place, the start of its current spell.</summary>
    public void FindSpellStarts(Span<double> starts)
    {
        for (int row = NextUnended(0); row < Count; row = NextUnended(row + 1))
            starts[row] =
                source is not null && !source.ChangesOf(row).IsEmpty
                    ? source.LastSpellStart(row)
                    : unrecordedChanges?[row] ?? Entry(row);
        log.WriteDates(starts);
    }

    /// <summary>Adds a life that has not ended, and returns its row.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Append(int id, int parent, double birth, double entry, T value)
    {
        int row = Count;
        if (row == births.Length)
            Resize(Math.Clamp(4 * row, 4, LifeBlock<T>.Capacity));
        if (row == 0)
        {
            firstId = id;
            earliestEntry = entry > birth ? entry : double.NegativeInfinity;
        }
        births[row] = birth;
        traits[row] = value;
        if (ids is null && id != firstId + row)
            ids = Default(Id);
        if (parents is null && parent >= 0)
            parents = Columns.Filled(-1, births.Length);
        if (entries is null && entry != double.MaxNative(birth, earliestEntry))
            entries = Default(Entry);
        if (ids is not null)
            ids[row] = id;
        if (parents is not null)
            parents[row] = parent;
        if (entries is not null)
            entries[row] = entry;
        if (ends is not null)
            ends[row] = double.PositiveInfinity;
        if (unrecordedChanges is not null)
            unrecordedChanges[row] = entry;
        Count = row + 1;
        return row;
    }

    /// <summary>For a life that has just been appended. The id is -1 for nobody.</summary>
    [MethodImpl(AggressiveInlining)]
    public void SetSecondParent(int row, int id)
    {
        if (id >= 0)
            (secondParents ??= Columns.Filled(-1, births.Length))[row] = id;
    }

    [MethodImpl(AggressiveInlining)]
    public void End(int row, double time, ushort cause)
    {
        if (!ownsEnds)
            OwnEnds();
        ends![row] = time;
        causes![row] = cause;
        ended++;
    }

    /// <summary>Ends the lives in many lanes, each at its own date.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void End(ReadOnlySpan<int> lanes, Held<int> rows, Held<double> times, ushort cause)
    {
        if (!ownsEnds)
            OwnEnds();
        Held<double> endOf = new Unchecked<double>(ends!);
        Held<ushort> causeOf = new Unchecked<ushort>(causes!);
        foreach (int lane in lanes)
        {
            int row = rows[lane];
            endOf[row] = times[lane];
            causeOf[row] = cause;
        }
        ended += lanes.Length;
    }

    /// <summary>Gives the row new traits, and records the change.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Change(int row, double time, T before, T after, ushort label, bool keepsDuration)
    {
        log.Add(row, time, before, label, keepsDuration);
        OwnTraits()[row] = after;
    }

    /// <summary>The same for the lives in many lanes. The new traits are in their order.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void Change(ReadOnlySpan<int> lanes, Held<int> rows, Held<double> times, ReadOnlySpan<T> after, ushort label)
    {
        Held<T> latest = new Unchecked<T>(OwnTraits());
        for (int done = 0; done < lanes.Length; )
        {
            foreach (ref Change<T> change in log.Reserve(lanes.Length - done))
            {
                int lane = lanes[done];
                int row = rows[lane];
                change = new Change<T>(times[lane], latest[row], label, (ushort)row);
                latest[row] = after[done++];
            }
        }
    }

    /// <summary>Gives the row new traits, and keeps only the date on which its duration began. The row must have no recorded change.</summary>
    public void ChangeUnrecorded(int row, double since, T after) => ChangeUnrecorded(row, since, since, after);

    /// <inheritdoc cref="ChangeUnrecorded(int, double, T)"/>
    public void ChangeUnrecorded(int row, double time, double since, T after)
    {
        if (!ownsUnrecorded)
        {
            unrecordedChanges = Columns.Resized(unrecordedChanges, Count, births.Length) ?? Default(Entry);
            ownsUnrecorded = true;
        }
        unrecordedChanges![row] = since;
        OwnTraits()[row] = after;
        LastUnrecordedChange = double.MaxNative(LastUnrecordedChange, time);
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
            SecondParents = secondParents,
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
        {
            traits = Columns.Resized(traits, Count, Count);
            ownsTraits = true;
        }
        return traits;
    }

    private void OwnEnds()
    {
        ends = Columns.Resized(ends, Count, births.Length) ?? Columns.Filled(double.PositiveInfinity, births.Length);
        causes = Columns.Resized(causes, Count, births.Length) ?? GC.AllocateUninitializedArray<ushort>(births.Length);
        ownsEnds = true;
    }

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
        secondParents = Columns.Resized(secondParents, Count, capacity);
        secondParents?.AsSpan(Count).Fill(-1);
        entries = Columns.Resized(entries, Count, capacity);
        ends = Columns.Resized(ends, Count, capacity);
        causes = Columns.Resized(causes, Count, capacity);
        unrecordedChanges = Columns.Resized(unrecordedChanges, Count, capacity);
    }
}
