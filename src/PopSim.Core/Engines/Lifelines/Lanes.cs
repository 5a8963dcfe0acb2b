using System.Numerics;

namespace PopSim;

/// <summary>
/// Consecutive lives of a block, in one thread's hands. They advance together, one candidate each per round, in loops
/// that each do one thing to many lives. That is several times faster than one life at a time, whose branches are
/// coin tosses.
/// </summary>
internal sealed class Lanes<T> : Paths
{
    /// <summary>Enough to spread the cost of a round, and few enough to stay in the processor's nearest cache.</summary>
    public const int MostLanes = 512;

    public readonly Unchecked<T> Traits;
    public readonly Unchecked<int> Id;
    public readonly Unchecked<double> Entry;
    public readonly Unchecked<ulong> Lineage;

    /// <summary>The key of the current spell's streams. It moves on at each change of traits, so none serves twice.</summary>
    public readonly Unchecked<ulong> SpellKey;

    /// <summary>The date of reaching maxAge.</summary>
    public readonly Unchecked<double> LastDate;

    /// <summary>The date of the next step that is not random: an age action, maxAge or the horizon.</summary>
    public readonly Unchecked<double> Due;
    public readonly Unchecked<int> AgeAction;

    private readonly Unchecked<int> active;
    private readonly Unchecked<int> arranged;
    private int activeCount;

    public Lanes(int lives)
        : base(Math.Min(lives, MostLanes))
    {
        (Traits, Id, Entry, Lineage, SpellKey) = (new(Width), new(Width), new(Width), new(Width), new(Width));
        (LastDate, Due, AgeAction, active, arranged) = (new(Width), new(Width), new(Width), new(Width), new(Width));
    }

    /// <summary>The row of the life in lane 0.</summary>
    public int FirstRow { get; private set; }

    /// <summary>The lanes that take part in the next round.</summary>
    public ReadOnlySpan<int> Active => active.Items.AsSpan(0, activeCount);

    [MethodImpl(AggressiveInlining)]
    public Individual<T> Individual(int lane) =>
        new(Traits[lane], Id[lane], lane, Birth[lane], Entry[lane], SpellStart[lane], Time[lane]);

    /// <summary>Takes in the lives from a row on. Those that the run meets become active.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Load(Brood<T> brood, int firstRow, RunPlan<T> plan)
    {
        LifeBlock<T> block = brood.Block;
        int count = Math.Min(Width, block.Count - (FirstRow = firstRow));
        Array.Copy(block.Traits, firstRow, Traits.Items, 0, count);
        Array.Copy(block.Births, firstRow, Birth.Items, 0, count);
        Array.Copy(block.Entries ?? block.Births, firstRow, Entry.Items, 0, count);
        SetDates(count, block.Entries is null ? block.EarliestEntry : double.NegativeInfinity, plan);
        if (block.ChangeOffsets is not null || block.UnrecordedChanges is not null)
        {
            for (int lane = 0; lane < count; lane++)
                SpellStart[lane] = block.LastSpellStart(firstRow + lane);
        }

        block.CopyIds(firstRow, Id.Items.AsSpan(0, count));
        if (brood.Lineages is { } lineages)
            Array.Copy(lineages, firstRow, Lineage.Items, 0, count);
        else
            KeyByIds(count, plan.Key);
        Array.Copy(Lineage.Items, SpellKey.Items, count);
        Activate(block, count, plan);
    }

    /// <summary>Moves each active life to what comes first for it. Those with a candidate are caught; the rest are due.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Advance(Unchecked<double>[] candidates, ref Sieve ringing, out int stalls)
    {
        (Unchecked<double> time, Unchecked<double> due, Sieve sieve, int stalled) = (Time, Due, ringing, 0);
        foreach (int lane in Active)
        {
            double first = due[lane];
            foreach (Unchecked<double> next in candidates)
                first = double.MinNative(first, next[lane]);
            if (first == time[lane] && first < due[lane])
                stalled++;
            time[lane] = first;
            sieve.Put(lane, first < due[lane]);
        }
        (ringing, stalls, activeCount) = (sieve, stalled, 0);
    }

    /// <summary>Keeps lanes for the next round.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Keep(ReadOnlySpan<int> chosen)
    {
        chosen.CopyTo(active.Items.AsSpan(activeCount));
        activeCount += chosen.Length;
    }

    /// <summary>
    /// The same lanes, with those whose traits begin with an odd byte first. A rateBy usually branches on a flag or a
    /// small state, and the processor predicts that branch when like follows like. The order changes no result.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public ReadOnlySpan<int> LikeTogether(ReadOnlySpan<int> chosen)
    {
        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
            return chosen;
        (Unchecked<T> traits, Unchecked<int> order, int front, int back) = (Traits, arranged, 0, chosen.Length - 1);
        foreach (int lane in chosen)
        {
            int odd = Unsafe.As<T, byte>(ref traits[lane]) & 1;
            order[front] = order[back] = lane;
            (front, back) = (front + odd, back + odd - 1);
        }
        return order.Items.AsSpan(0, chosen.Length);
    }

    [MethodImpl(AggressiveOptimization)]
    private void SetDates(int count, double earliestEntry, RunPlan<T> plan)
    {
        (Vector<double> earliest, Vector<double> start) = (new(earliestEntry), new(plan.Start));
        (Vector<double> maxAge, Vector<double> horizon) = (new(plan.Model.MaxAge), new(plan.Horizon));
        for (int lane = 0; lane < count; lane += Vector<double>.Count)
        {
            Vector<double> entry = Vector.MaxNative(Entry.VectorAt(lane), earliest);
            SpellStart.VectorAt(lane) = Entry.VectorAt(lane) = entry;
            Time.VectorAt(lane) = Vector.MaxNative(entry, start);
            Vector<double> lastDate = LastDate.VectorAt(lane) = Birth.VectorAt(lane) + maxAge;
            Due.VectorAt(lane) = Until.VectorAt(lane) = Vector.MinNative(lastDate, horizon);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void KeyByIds(int count, ulong runKey)
    {
        (Unchecked<int> ids, Unchecked<ulong> lineages) = (Id, Lineage);
        for (int lane = 0; lane < count; lane++)
            lineages[lane] = Keys.Derive(runKey, ids[lane]);
    }

    [MethodImpl(AggressiveOptimization)]
    private void Activate(LifeBlock<T> block, int count, RunPlan<T> plan)
    {
        (Unchecked<int> chosen, Unchecked<double> time, Unchecked<double> until) = (active, Time, Until);
        (double[]? ends, int firstRow, int found) = (block.Ends, FirstRow, 0);
        for (int lane = 0; lane < count; lane++)
        {
            bool isMet = ends is null || ends[firstRow + lane] == double.PositiveInfinity;
            if (until[lane] < time[lane])
                isMet = isMet && JoinsAtMaxAge(lane, plan);
            chosen[found] = lane;
            found += isMet ? 1 : 0;
        }
        activeCount = found;
    }

    // For a life whose time seems to be up before it joins: it joins after the horizon, too old, or by rounding.
    [MethodImpl(NoInlining)]
    private bool JoinsAtMaxAge(int lane, RunPlan<T> plan)
    {
        if (Time[lane] > plan.Horizon)
            return false;
        Due[lane] = Until[lane] = LastDate[lane] = plan.LastDate(Individual(lane), Time[lane]);
        return true;
    }
}
