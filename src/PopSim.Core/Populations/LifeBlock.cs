using System.Numerics;
using System.Runtime.InteropServices;

namespace PopSim.Core.Populations;

/// <summary>A dated change of traits, with the traits that it replaced.</summary>
/// <remarks>The row and the flag share two bytes, so that a change of small traits fits in sixteen.</remarks>
internal readonly record struct Change<T>(double Time, T Before, ushort Label, ushort RowAndFlag)
{
    private const int Flag = 1 << 15;

    public Change(double time, T before, ushort label, int row, bool keepsDuration)
        : this(time, before, label, (ushort)(keepsDuration ? row | Flag : row)) { }

    public int Row => RowAndFlag & (Flag - 1);

    /// <summary>Whether the duration went on through it, because the key of durationOf stayed the same.</summary>
    public bool KeepsDuration => RowAndFlag >= Flag;
}

/// <summary>
/// A run of lives, in columns that are never written once the block is made. Populations share blocks and columns,
/// and a column that would hold only its default is absent. Arrays may be longer than <see cref="Count"/>.
/// </summary>
internal sealed record LifeBlock<T>
{
    /// <summary>Large enough that the runtime never moves a column of dates; small enough to share out among threads.</summary>
    public const int Capacity = 1 << 14;

    // The bits of infinity, since .NET searches integers with vectors, and doubles without.
    private const long Unended = 0x7FF0_0000_0000_0000;

    public required int Count { get; init; }

    public required double[] Births { get; init; }

    /// <summary>The latest traits.</summary>
    public required T[] Traits { get; init; }

    /// <summary>Without <see cref="Ids"/>, ids count up from here.</summary>
    public int FirstId { get; init; }

    public int[]? Ids { get; init; }

    /// <summary>-1 for none.</summary>
    public int[]? Parents { get; init; }

    /// <summary>-1 for none.</summary>
    public int[]? SecondParents { get; init; }

    /// <summary>Without <see cref="Entries"/>, a life enters at the later of this date and its birth.</summary>
    public double EarliestEntry { get; init; } = double.NegativeInfinity;

    public double[]? Entries { get; init; }

    public double[]? Ends { get; init; }

    /// <summary>Label codes, meaningful where the end is finite.</summary>
    public ushort[]? Causes { get; init; }

    /// <summary>Where the duration of the first spell in <see cref="Changes"/> began, if earlier changes are missing; or else the entry.</summary>
    public double[]? UnrecordedChanges { get; init; }

    /// <summary>Row r's changes, oldest first, lie from offset r to offset r + 1.</summary>
    public int[]? ChangeOffsets { get; init; }

    public Change<T>[] Changes { get; init; } = [];

    [MethodImpl(AggressiveInlining)]
    public int Id(int row) => Ids is null ? FirstId + row : Ids[row];

    [MethodImpl(AggressiveOptimization)]
    public void CopyIds(int firstRow, Span<int> ids)
    {
        if (Ids is not null)
        {
            Ids.AsSpan(firstRow, ids.Length).CopyTo(ids);
            return;
        }
        for (int i = 0, id = FirstId + firstRow; i < ids.Length; i++)
            ids[i] = id + i;
    }

    public int Parent(int row) => Parents is null ? -1 : Parents[row];

    public int SecondParent(int row) => SecondParents is null ? -1 : SecondParents[row];

    [MethodImpl(AggressiveInlining)]
    public double Entry(int row) => Entries is null ? double.MaxNative(Births[row], EarliestEntry) : Entries[row];

    [MethodImpl(AggressiveInlining)]
    public double End(int row) => Ends is null ? double.PositiveInfinity : Ends[row];

    public ushort Cause(int row) => double.IsFinite(End(row)) ? Causes![row] : default;

    [MethodImpl(AggressiveInlining)]
    public ReadOnlySpan<Change<T>> ChangesOf(int row) =>
        ChangeOffsets is { } offsets ? Changes.AsSpan(offsets[row], offsets[row + 1] - offsets[row]) : default;

    /// <summary>The start of the first spell on record.</summary>
    [MethodImpl(AggressiveInlining)]
    public double FirstSpellStart(int row) => UnrecordedChanges is null ? Entry(row) : UnrecordedChanges[row];

    /// <summary>Where the duration of the latest spell began.</summary>
    [MethodImpl(AggressiveInlining)]
    public double LastSpellStart(int row)
    {
        ReadOnlySpan<Change<T>> changes = ChangesOf(row);
        for (int i = changes.Length - 1; i >= 0; i--)
        {
            if (!changes[i].KeepsDuration)
                return changes[i].Time;
        }
        return FirstSpellStart(row);
    }

    [MethodImpl(AggressiveInlining)]
    public bool IsPresent(int row, double time) => End(row) > time && Entry(row) <= time;

    [MethodImpl(AggressiveOptimization)]
    public int CountPresent(double time)
    {
        double[] entries = Entries ?? Births;
        if (Entries is null && EarliestEntry > time)
            return 0;
        var date = new Vector<double>(time);
        Vector<long> present = Vector<long>.Zero; // A comparison that holds gives -1.
        int row = 0;
        for (; row + Vector<double>.Count <= Count; row += Vector<double>.Count)
        {
            Vector<long> entered = Vector.LessThanOrEqual(new Vector<double>(entries, row), date);
            present -= Ends is null ? entered : entered & Vector.GreaterThan(new Vector<double>(Ends, row), date);
        }
        int count = (int)Vector.Sum(present);
        for (; row < Count; row++)
            count += (End(row) > time) & (Entry(row) <= time) ? 1 : 0;
        return count;
    }

    /// <summary>Infinity if the block is empty.</summary>
    public double FirstEntry()
    {
        double first = double.PositiveInfinity;
        for (int row = 0; row < Count && (Entries is not null || first > EarliestEntry); row++)
            first = double.MinNative(first, Entry(row));
        return first;
    }

    public int CountUnended() =>
        Ends is null ? Count : MemoryMarshal.Cast<double, long>(Ends.AsSpan(0, Count)).Count(Unended);

    /// <summary>The first row from this one on whose life has not ended; <see cref="Count"/> if there is none.</summary>
    public int NextUnended(int row) => NextUnended(Ends, row, Count);

    public static int NextUnended(double[]? ends, int row, int count) =>
        ends is null || row >= count || ends[row] == double.PositiveInfinity ? row
        : MemoryMarshal.Cast<double, long>(ends.AsSpan(row, count - row)).IndexOf(Unended) is >= 0 and int ahead
            ? row + ahead
        : count;

    /// <summary>The individual with its latest traits, seen at the given date or on entry, whichever is later.</summary>
    [MethodImpl(AggressiveInlining)]
    public Individual<T> Latest(int row, double time)
    {
        double entry = Entry(row);
        return new Individual<T>(
            Traits[row],
            Id(row),
            -1,
            Births[row],
            entry,
            LastSpellStart(row),
            double.MaxNative(time, entry)
        );
    }

    public SpellWalk<T> SpellsOf(int row) => new(this, row);

    /// <summary>The individual during one of its spells, seen at the spell's start.</summary>
    public Individual<T> During(int row, in SpellRecord<T> spell) =>
        new(spell.Traits, Id(row), -1, Births[row], Entry(row), spell.Since, spell.From);

    /// <summary>The number of the row's changes up to and including the given date.</summary>
    public int ChangesBy(int row, double time)
    {
        ReadOnlySpan<Change<T>> changes = ChangesOf(row);
        int low = 0;
        int high = changes.Length;
        while (low < high)
        {
            int middle = (low + high) >>> 1;
            if (changes[middle].Time <= time)
                low = middle + 1;
            else
                high = middle;
        }
        return low;
    }

    /// <summary>The traits after the row's first so many changes.</summary>
    [MethodImpl(AggressiveInlining)]
    public T TraitsAfter(int row, int changes) =>
        ChangesOf(row) is var all && changes < all.Length ? all[changes].Before : Traits[row];

    public LifeBlock<TNew> Select<TNew>(Func<T, TNew> map) =>
        new()
        {
            Count = Count,
            Births = Births,
            Traits = [.. Traits.Take(Count).Select(map)],
            FirstId = FirstId,
            Ids = Ids,
            Parents = Parents,
            SecondParents = SecondParents,
            EarliestEntry = EarliestEntry,
            Entries = Entries,
            Ends = Ends,
            Causes = Causes,
            UnrecordedChanges = UnrecordedChanges,
            ChangeOffsets = ChangeOffsets,
            Changes = Array.ConvertAll(Changes, change => new Change<TNew>(
                change.Time,
                map(change.Before),
                change.Label,
                change.RowAndFlag
            )),
        };
}
