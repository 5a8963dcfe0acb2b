using System.Buffers;
using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Every life of a run in legs that has not ended, parked at the place where it is recorded.</summary>
internal sealed class ParkedLives<T>(RunPlan<T> plan, Recorder<T> recorder)
{
    // A block is one thread's job, so a leg's newborns should fill several.
    private const int LivesPerBlock = 4096;

    private List<ParkedBlock> blocks = [];
    private int words;
    private int terms;
    private bool hasIntensity;

    public ParkedBlock this[int block] => blocks[block];

    /// <summary>Parks the lives that the run starts with. Call it once, before the first leg.</summary>
    public void TakeFounders()
    {
        LaneTerm<T>[] layout = LaneTerm<T>.AllOf(plan, RunningPart<T>.AllOf(plan), new Lanes<T>(0));
        terms = layout.Length;
        hasIntensity = Array.Exists(layout, term => term.CallsUser);
        words = ParkedBlock.FirstTermWord + layout.Sum(term => term.Words) + Math.Min(1, plan.Model.AgeActions.Length);
        foreach (BlockWriter<T> writer in recorder.Writers)
            AddBlock(writer.Unended == 0 ? 0 : writer.Count);
        int threads = recorder.Rows > LifeBlock<T>.Capacity ? plan.Threads : 1;
        Workers.Run(blocks.Count, threads, (_, block) => ParkFounders(recorder.Writers[block], blocks[block]));
        recorder.LivesPerBlock = LivesPerBlock;
        recorder.Moved += Follow;
    }

    [MethodImpl(AggressiveOptimization)]
    public void Add(ReadOnlySpan<Offspring<T>> born)
    {
        foreach (ref readonly Offspring<T> life in born)
            Add(life.Parent, life.Birth, life.Entry, life.Traits, life.Lineage);
    }

    /// <summary>Records a new life, and parks it.</summary>
    [MethodImpl(AggressiveInlining)]
    public LifePlace Add(int parent, double birth, double entry, T traits, ulong lineage)
    {
        LifePlace place = recorder.Append(parent, birth, entry, traits);
        ParkedBlock block = place.Block < blocks.Count ? blocks[place.Block] : AddBlock(RoomForNewBlock());
        if (place.Row == block.Wakings.Length)
            block.MakeRoom(Math.Min(4 * place.Row, LivesPerBlock));
        block.Start(place.Row, lineage, entry, entry);
        return place;
    }

    /// <summary>Wakes those whom the audit reads in a leg, though nothing may happen to them in it.</summary>
    public void WakeForAudit(Leg leg)
    {
        bool wakesAll = leg.Start == plan.Start || (leg.End == plan.Horizon && leg.Watched.CoversAll);
        foreach (ParkedBlock block in blocks)
        {
            if (!hasIntensity && !block.HasBounds)
                continue;
            int rows = block.Wakings.Length;
            foreach (int row in wakesAll ? Enumerable.Range(0, rows) : leg.Watched.Below(rows))
                block.WakeEarly(row, leg.Start);
        }
    }

    /// <summary>Wakes someone, so that rateBy is asked again after each pause even where every hazard was zero.</summary>
    public void WakeForPurity(Leg leg)
    {
        if (plan.Model.RatesByTraits == 0 || blocks.Count == 0)
            return;
        var stream = new RandomStream(Keys.Of(nameof(Purity), leg.Start));
        int block = stream.NextIndex(blocks.Count);
        BlockWriter<T> writer = recorder.Writers[block];
        if (writer.Unended == 0)
            return;
        int row = writer.NextUnended(stream.NextIndex(writer.Count));
        blocks[block].WakeEarly(row < writer.Count ? row : writer.NextUnended(0), leg.Start);
    }

    /// <summary>Lists the blocks, from the given one on, with someone to wake by a date. Returns a measure of the work.</summary>
    public int FindDue(double until, int firstBlock, List<int> due)
    {
        due.Clear();
        int all = 0;
        for (int block = firstBlock; block < blocks.Count; block++)
        {
            int chunks = blocks[block].CountDueChunks(until);
            if (chunks > 0)
                due.Add(block);
            all += chunks;
        }
        return all;
    }

    [MethodImpl(AggressiveOptimization)]
    private void ParkFounders(BlockWriter<T> writer, ParkedBlock block)
    {
        double[] spellStarts = ArrayPool<double>.Shared.Rent(writer.Count);
        writer.FindSpellStarts(spellStarts);
        for (int row = writer.NextUnended(0); row < writer.Count; row = writer.NextUnended(row + 1))
            block.Start(row, Keys.Derive(plan.Key, writer.Id(row)), spellStarts[row], writer.Entry(row));
        ArrayPool<double>.Shared.Return(spellStarts);
    }

    private int RoomForNewBlock() =>
        blocks.Count > 0 && recorder.Writers[blocks.Count - 1].Count >= LivesPerBlock ? LivesPerBlock : 1;

    private ParkedBlock AddBlock(int rows)
    {
        var block = new ParkedBlock(words, terms, plan.Start);
        block.MakeRoom(rows);
        blocks.Add(block);
        return block;
    }

    private void Follow(Moves moves)
    {
        List<ParkedBlock> old = blocks;
        blocks = [];
        foreach (BlockWriter<T> writer in recorder.Writers)
            AddBlock(writer.Count);
        for (int survivor = 0; survivor < moves.Count; survivor++)
        {
            LifePlace before = moves.Before(survivor);
            LifePlace after = Moves.After(survivor);
            old[before.Block].CopyTo(before.Row, blocks[after.Block], after.Row);
        }
    }
}
