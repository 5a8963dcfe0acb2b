using System.Numerics;
using System.Runtime.Intrinsics;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>What a parked life needs when it is woken.</summary>
internal enum Waking : byte
{
    /// <summary>Its terms go on as they stood.</summary>
    GoesOn,

    /// <summary>Its terms have not been started.</summary>
    Starts,

    /// <summary>An action has changed its traits, so the terms that follow them start again.</summary>
    Changed,

    /// <summary>The same, and its duration has restarted too.</summary>
    Restarted,
}

/// <summary>
/// The lives of one block between legs: for each, a record of <c>words</c> numbers, and the date of the next thing
/// that happens to it. Those dates are only for finding the lives to wake, so they are kept in single precision, as
/// times since <c>origin</c>. Rounding never falls as a date rises, so nobody is missed.
/// </summary>
internal sealed class ParkedBlock(int words, int terms, double origin)
{
    // The first words of a record. Those of the terms follow, then the number of the next age action, if any.
    public const int Lineage = 0;
    public const int SpellKey = 1;
    public const int SpellStart = 2;
    public const int FirstTermWord = 3;

    private const int Chunk = 64;
    private const int ChunksAhead = 4;

    private readonly double[]?[] bounds = new double[]?[terms];
    private float[] dates = [];
    private float[] chunkDates = []; // No later than any date in the chunk.

    public int Words => words;

    /// <summary>Whether any of its lives has had a hazard that calls the user.</summary>
    public bool HasBounds => Array.Exists(bounds, ofTerm => ofTerm is not null);

    public Unchecked<ulong> Records { get; private set; } = new([]);

    public Waking[] Wakings { get; private set; } = [];

    public Span<ulong> this[int row] => Records.Items.AsSpan(row * words, words);

    public void MakeRoom(int rows)
    {
        int had = dates.Length;
        if (rows <= had)
            return;
        int room = Math.Max(Chunk, (int)BitOperations.RoundUpToPowerOf2((uint)rows));
        Records = new(Columns.Resized(Records.Items, had * words, room * words));
        Wakings = Columns.Resized(Wakings, had, room);
        dates = Columns.Resized(dates, had, room);
        chunkDates = Columns.Resized(chunkDates, had / Chunk, room / Chunk);
        dates.AsSpan(had).Fill(float.NaN);
        chunkDates.AsSpan(had / Chunk).Fill(float.PositiveInfinity);
    }

    /// <summary>Parks a life whose terms have not been started.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Start(int row, ulong lineage, double spellStart, double entry)
    {
        Span<ulong> record = this[row];
        record[SpellStart] = BitConverter.DoubleToUInt64Bits(spellStart);
        record[SpellKey] = lineage;
        record[Lineage] = lineage;
        Wakings[row] = Waking.Starts;
        WakeAt(row, entry);
    }

    /// <summary>An action has given the life new traits.</summary>
    public void Change(int row, double now, bool keepsDuration)
    {
        Span<ulong> record = this[row];
        record[SpellKey] = Keys.OfNextSpell(record[SpellKey]);
        if (!keepsDuration)
            record[SpellStart] = BitConverter.DoubleToUInt64Bits(now);
        if (Wakings[row] is Waking.GoesOn or Waking.Changed)
            Wakings[row] = keepsDuration ? Waking.Changed : Waking.Restarted;
        WakeAt(row, now);
    }

    [MethodImpl(AggressiveInlining)]
    public void WakeAt(int row, double date)
    {
        float rounded = dates[row] = Rounded(date);
        chunkDates[row / Chunk] = float.MinNative(chunkDates[row / Chunk], rounded);
    }

    /// <summary>Wakes a life whose terms are running before its own date. That changes none of its draws.</summary>
    public void WakeEarly(int row, double date)
    {
        if (Wakings[row] == Waking.GoesOn && dates[row] > Rounded(date))
            WakeAt(row, date);
    }

    public void NeverWake(int row) => dates[row] = float.NaN;

    /// <summary>The bounds under which a term's candidates were drawn, by row; null if it has drawn none so.</summary>
    public double[]? Bounds(int term) => bounds[term];

    public double[] OwnBounds(int term)
    {
        if (bounds[term]?.Length != dates.Length)
            Array.Resize(ref bounds[term], dates.Length);
        return bounds[term]!;
    }

    public void CopyTo(int row, ParkedBlock target, int targetRow)
    {
        this[row].CopyTo(target[targetRow]);
        target.Wakings[targetRow] = Wakings[row];
        target.dates[targetRow] = dates[row];
        if (dates[row] < target.chunkDates[targetRow / Chunk])
            target.chunkDates[targetRow / Chunk] = dates[row];
        for (int term = 0; term < terms; term++)
        {
            if (row < bounds[term]?.Length)
                target.OwnBounds(term)[targetRow] = bounds[term]![row];
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public int CountDueChunks(double until)
    {
        float limit = Rounded(until);
        int count = 0;
        foreach (float date in chunkDates)
            count += date <= limit ? 1 : 0;
        return count;
    }

    /// <summary>Writes the rows to wake by a date, in order, and returns their number. They must be parked again.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public int TakeDue<T>(double until, Span<int> rows, BlockWriter<T> writer)
    {
        float limit = Rounded(until);
        Vector256<float> limits = Vector256.Create(limit);
        Vector256<float> never = Vector256.Create(float.PositiveInfinity);
        Unchecked<ulong> all = Records;
        int count = 0;
        for (int chunk = 0; chunk < chunkDates.Length; chunk++)
        {
            if (chunkDates[chunk] > limit)
                continue;
            Span<float> some = dates.AsSpan(chunk * Chunk, Chunk);
            if (chunk + ChunksAhead < chunkDates.Length && chunkDates[chunk + ChunksAhead] <= limit)
                FetchDates(chunk + ChunksAhead);
            Vector256<float> earliestLeft = never;
            ulong due = 0;
            for (int i = 0; i < Chunk; i += Vector256<float>.Count)
            {
                Vector256<float> eight = Vector256.Create<float>(some[i..]);
                due |= (ulong)Vector256.LessThanOrEqual(eight, limits).ExtractMostSignificantBits() << i;
                earliestLeft = Vector256.MinNative(
                    earliestLeft,
                    Vector256.ConditionalSelect(Vector256.GreaterThan(eight, limits), eight, never)
                );
            }
            chunkDates[chunk] = Least(earliestLeft);
            for (; due != 0; due &= due - 1)
            {
                int place = BitOperations.TrailingZeroCount(due);
                some[place] = float.NaN;
                int row = rows[count++] = (chunk * Chunk) + place;
                Prefetch.Item(ref all[row * words]);
                Prefetch.Item(ref all[(row * words) + words - 1]);
                Prefetch.Item(ref Wakings[row]);
                writer.Fetch(row);
            }
        }
        return count;
    }

    [MethodImpl(AggressiveInlining)]
    private void FetchDates(int chunk)
    {
        for (int row = chunk * Chunk; row < (chunk + 1) * Chunk; row += 16)
            Prefetch.Item(ref dates[row]);
    }

    [MethodImpl(AggressiveInlining)]
    private static float Least(Vector256<float> eight)
    {
        Vector128<float> four = Vector128.MinNative(eight.GetLower(), eight.GetUpper());
        return float.MinNative(float.MinNative(four[0], four[1]), float.MinNative(four[2], four[3]));
    }

    [MethodImpl(AggressiveInlining)]
    private float Rounded(double date) => (float)(date - origin);
}
