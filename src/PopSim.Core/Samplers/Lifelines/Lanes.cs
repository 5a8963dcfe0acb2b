using System.Numerics;
using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// Some lives of a block, in one thread's hands. They advance together, one candidate each per round, in loops
/// that each do one thing to many lives. That is several times faster than one life at a time, whose branches are
/// coin tosses.
/// </summary>
internal sealed class Lanes<T> : Paths
{
    /// <summary>Enough to spread the cost of a round, and few enough to stay in the processor's nearest cache.</summary>
    public const int MostLanes = 512;

    public readonly Unchecked<int> Row;
    public readonly Unchecked<T> Traits;
    public readonly Unchecked<int> Id;
    public readonly Unchecked<double> Entry;
    public readonly Unchecked<ulong> Lineage;

    /// <summary>The key of the current spell's streams. It moves on at each change of traits, so none serves twice.</summary>
    public readonly Unchecked<ulong> SpellKey;

    /// <summary>The date of reaching maxAge.</summary>
    public readonly Unchecked<double> LastDate;

    /// <summary>The date of the next step that is not random: an age action, maxAge or <see cref="RestDate"/>.</summary>
    public readonly Unchecked<double> Due;
    public readonly Unchecked<int> AgeAction;

    // The two outputs of a term's thinning.
    public readonly Unchecked<int> Accepted;
    public readonly Unchecked<int> Rejected;

    /// <summary>The lanes whose candidate is at about the date of another, or is stalled: its wait rounded to zero.</summary>
    public readonly List<(int Lane, bool IsStalled)> Tied = [];

    private readonly Unchecked<int> active;
    private readonly Unchecked<int> arranged;
    private readonly Occurrence<T>[] occurrences;
    private int activeCount;

    public Lanes(int lives)
        : base(Math.Min(lives, MostLanes))
    {
        Traits = new(Width);
        Id = new(Width);
        Entry = new(Width);
        Lineage = new(Width);
        SpellKey = new(Width);
        LastDate = new(Width);
        Due = new(Width);
        AgeAction = new(Width);
        Accepted = new(Width);
        Rejected = new(Width);
        active = new(Width);
        arranged = new(Width);
        Row = new(Width);
        occurrences = new Occurrence<T>[Width];
    }

    /// <summary>The date at which the lives come to rest: the horizon, or the end of a leg.</summary>
    public double RestDate { get; private set; }

    /// <summary>The lanes that take part in the next round.</summary>
    public ReadOnlySpan<int> Active => active.Items.AsSpan(0, activeCount);

    public Individual<T> Individual(int lane) => Occurrences([lane])[0].Individual;

    /// <summary>Takes in the lives from a row on. Those that the run meets become active.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Load(NewLives<T> batch, int firstRow, RunPlan<T> plan)
    {
        LifeBlock<T> block = batch.Block;
        int count = Math.Min(Width, block.Count - firstRow);
        SetRows(firstRow, count);
        Array.Copy(block.Traits, firstRow, Traits.Items, 0, count);
        Array.Copy(block.Births, firstRow, Birth.Items, 0, count);
        Array.Copy(block.Entries ?? block.Births, firstRow, Entry.Items, 0, count);
        SetEntries(count, block.Entries is null ? block.EarliestEntry : double.NegativeInfinity);
        SetDates(count, plan.Start, plan.Horizon, plan);
        if (block.ChangeOffsets is not null || block.UnrecordedChanges is not null)
        {
            for (int lane = 0; lane < count; lane++)
                SpellStart[lane] = block.LastSpellStart(firstRow + lane);
        }

        block.CopyIds(firstRow, Id.Items.AsSpan(0, count));
        if (batch.Lineages is { } lineages)
            Array.Copy(lineages, firstRow, Lineage.Items, 0, count);
        else
            KeyByIds(count, plan.Key);
        Array.Copy(Lineage.Items, SpellKey.Items, count);
        Activate(block, count, plan);
    }

    /// <summary>Readies the first lanes, whose births and entries are in place, to live from one date to another.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void SetDates(int count, double from, double restDate, RunPlan<T> plan)
    {
        RestDate = restDate;
        Vector<double> start = new(from);
        Vector<double> rest = new(restDate);
        Vector<double> maxAge = new(plan.Model.MaxAge);
        Vector<double> horizon = new(plan.Horizon);
        Held<double> birth = Birth,
            entry = Entry,
            time = Time,
            lastDate = LastDate,
            until = Until,
            due = Due;
        for (int lane = 0; lane < count; lane += Vector<double>.Count)
        {
            time.VectorAt(lane) = Vector.MaxNative(entry.VectorAt(lane), start);
            lastDate.VectorAt(lane) = birth.VectorAt(lane) + maxAge; // JoinsAtMaxAge sees to rounding.
            until.VectorAt(lane) = Vector.MinNative(lastDate.VectorAt(lane), horizon);
            due.VectorAt(lane) = Vector.MinNative(lastDate.VectorAt(lane), rest);
        }
    }

    /// <summary>Moves each active life to what comes first for it. Those with a candidate are caught; the rest are due.</summary>
    [MethodImpl(AggressiveOptimization)]
    public Partition Advance(Unchecked<double>[] candidates, Unchecked<int> reached, Unchecked<int> resting)
    {
        Held<double> time = Time,
            due = Due;
        var partition = new Partition(reached, resting);
        Tied.Clear();
        foreach (int lane in Active)
        {
            double first = due[lane];
            double second = double.PositiveInfinity;
            foreach (Unchecked<double> next in candidates)
            {
                second = double.MinNative(second, double.MaxNative(first, next[lane]));
                first = double.MinNative(first, next[lane]);
            }
            if ((first <= time[lane] || Ties.AreClose(first, second)) && first < due[lane])
                NoteTie(lane, first);
            partition.Put(lane, first < due[lane]);
            time[lane] = first;
        }
        activeCount = 0;
        return partition;
    }

    /// <summary>
    /// The chosen lives as a user's function sees them. They are all made before any is passed, because the processor
    /// stalls on copying a struct whose fields were written just before. They last until the next call of this or
    /// <see cref="Individual"/>.
    /// </summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public ReadOnlySpan<Occurrence<T>> Occurrences(ReadOnlySpan<int> chosen)
    {
        Held<double> birth = Birth,
            entry = Entry,
            spellStart = SpellStart,
            time = Time;
        Held<T> traits = Traits;
        Held<int> id = Id;
        Span<Occurrence<T>> made = occurrences.AsSpan(0, chosen.Length);
        for (int i = 0; i < made.Length; i++)
        {
            int lane = chosen[i];

            // Writing a whole occurrence, with its empty partner, costs markov 14% and human 4%.
            Unsafe.AsRef(in made[i].Subject) = new Individual<T>(
                traits[lane],
                id[lane],
                lane,
                birth[lane],
                entry[lane],
                spellStart[lane],
                time[lane]
            );
        }
        return made;
    }

    /// <summary>Starts a spell in each chosen lane. The new traits are in the order of the choice.</summary>
    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void Change(ReadOnlySpan<int> chosen, ReadOnlySpan<T> after)
    {
        Held<double> spellStart = SpellStart,
            time = Time;
        Held<T> traits = Traits;
        Held<ulong> spellKey = SpellKey;
        for (int i = 0; i < chosen.Length; i++)
        {
            int lane = chosen[i];
            traits[lane] = after[i];
            spellStart[lane] = time[lane];
            spellKey[lane] = Keys.OfNextSpell(spellKey[lane]);
        }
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
        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>() || typeof(T) == typeof(double))
            return chosen;
        Held<T> traits = Traits;
        Held<int> order = arranged;
        int front = 0;
        int back = chosen.Length - 1;
        foreach (int lane in chosen)
        {
            int odd = Unsafe.As<T, byte>(ref traits[lane]) & 1;
            order[front] = order[back] = lane;
            front += odd;
            back = back + odd - 1;
        }
        return order.First(chosen.Length);
    }

    [MethodImpl(NoInlining)]
    private void NoteTie(int lane, double candidate) => Tied.Add((lane, candidate <= Time[lane]));

    [MethodImpl(AggressiveOptimization)]
    private void SetRows(int firstRow, int count)
    {
        Span<int> rows = Row.Items.AsSpan(0, count);
        int lane = 0;
        for (; lane + Vector<int>.Count <= count; lane += Vector<int>.Count)
            Vector.CreateSequence(firstRow + lane, 1).CopyTo(rows[lane..]);
        for (; lane < count; lane++)
            rows[lane] = firstRow + lane;
    }

    [MethodImpl(AggressiveOptimization)]
    private void SetEntries(int count, double earliestEntry)
    {
        Vector<double> earliest = new(earliestEntry);
        Held<double> entry = Entry,
            spellStart = SpellStart;
        for (int lane = 0; lane < count; lane += Vector<double>.Count)
            spellStart.VectorAt(lane) = entry.VectorAt(lane) = Vector.MaxNative(entry.VectorAt(lane), earliest);
    }

    [MethodImpl(AggressiveOptimization)]
    private void KeyByIds(int count, ulong runKey)
    {
        Held<int> ids = Id;
        Held<ulong> lineages = Lineage;
        for (int lane = 0; lane < count; lane++)
            lineages[lane] = Keys.Derive(runKey, ids[lane]);
    }

    [MethodImpl(AggressiveOptimization)]
    private void Activate(LifeBlock<T> block, int count, RunPlan<T> plan)
    {
        Held<double> time = Time,
            until = Until;
        Held<int> chosen = active;

        // The first loop is only a fast path, for a block in which nobody has ended.
        int lane = 0;
        for (; block.Ends is null && lane < count && until[lane] >= time[lane]; lane++)
            chosen[lane] = lane;
        for (activeCount = lane; lane < count; lane++)
        {
            if (
                block.End(Row[lane]) == double.PositiveInfinity
                && (until[lane] >= time[lane] || JoinsAtMaxAge(lane, plan))
            )
                chosen[activeCount++] = lane;
        }
    }

    // For a life whose time seems to be up before it joins: it joins after the horizon, too old, or by rounding.
    [MethodImpl(NoInlining)]
    public bool JoinsAtMaxAge(int lane, RunPlan<T> plan)
    {
        if (Time[lane] > plan.Horizon)
            return false;
        Due[lane] = Until[lane] = LastDate[lane] = plan.LastDate(Individual(lane), Time[lane]);
        return true;
    }
}
