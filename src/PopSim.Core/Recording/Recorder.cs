using System.Buffers;
using PopSim.Core.Populations;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Recording;

/// <summary>
/// The lives of a run, in blocks that are still being written. They begin with the start's own blocks or, where that
/// has a long past, with only its survivors. Threads may write to different blocks at once.
/// </summary>
internal sealed class Recorder<T>
{
    private readonly RunPlan<T> plan;
    private History<T> past = History<T>.Empty;
    private int[] positions = [];
    private BlockWriter<T>? newLives;
    private ByNumber<WaitingEdits<T>> waiting = new(); // By block.
    private double lastUnrecordedChange;

    public Recorder(RunPlan<T> plan)
    {
        this.plan = plan;
        History<T> start = plan.Population.History;
        NextId = plan.Population.Provenance.NextId;
        lastUnrecordedChange = plan.Population.Provenance.TraitsKnownFrom;
        bool writesOnStart = plan.Settings.Keep != Keep.Living && start.IsMostlySurvivors;
        Founders = writesOnStart ? start.Blocks : start.Survivors.Blocks;
        if (writesOnStart)
            Open(Founders);
        else
            CarryOn(start);
        plan.Watchdog.Drop(start.Count - Lives);
    }

    /// <summary>Hands over the writers before a cut or the finish, while they still hold the lives that are not kept.</summary>
    public event Action<List<BlockWriter<T>>>? Closing;

    /// <summary>Tells of each life's new place, after a <see cref="Cut"/>.</summary>
    public event Action<Moves>? Moved;

    /// <summary>The blocks that the run began with, in the order of the first writers.</summary>
    public LifeBlock<T>[] Founders { get; }

    public List<BlockWriter<T>> Writers { get; } = [];

    /// <summary>The most new lives in one block.</summary>
    public int LivesPerBlock { get; set; } = LifeBlock<T>.Capacity;

    public int NextId { get; private set; }

    /// <summary>The rows in the writers.</summary>
    public int Rows { get; private set; }

    /// <summary>The lives held, the past's included.</summary>
    public int Lives => past.Count + Rows - positions.Length;

    /// <summary>Traits before this date are unknown.</summary>
    public double TraitsKnownFrom
    {
        get
        {
            WriteAll();
            return Writers.Aggregate(lastUnrecordedChange, (date, writer) =>
                Math.Max(date, writer.LastUnrecordedChange)
            );
        }
    }

    /// <summary>Adds a life, under the id <see cref="NextId"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public LifePlace Append(int parent, double birth, double entry, T traits)
    {
        if (newLives is null || newLives.Count == LivesPerBlock)
        {
            newLives = new BlockWriter<T>(newLives?.Count ?? 0);
            Writers.Add(newLives);
        }
        Rows++;
        return new LifePlace(Writers.Count - 1, newLives.Append(NextId++, parent, birth, entry, traits));
    }

    /// <summary>For a life that has just been appended. The id is -1 for nobody.</summary>
    [MethodImpl(AggressiveInlining)]
    public void SetSecondParent(LifePlace place, int id)
    {
        if (id >= 0)
            Writers[place.Block].SetSecondParent(place.Row, id);
    }

    /// <summary>Takes ids for lives that come in a block of their own, and returns the first.</summary>
    public int TakeIds(int count)
    {
        NextId += count;
        return NextId - count;
    }

    [MethodImpl(AggressiveInlining)]
    public void End(LifePlace place, double time, ushort cause) => Writers[place.Block].End(place.Row, time, cause);

    /// <summary><paramref name="since"/> is where the duration of the new spell begins.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Change(LifePlace place, double time, double since, T after, ushort label) =>
        Change(Writers[place.Block], new LifeEdit<T>(time, since, after, (ushort)place.Row, label));

    /// <summary>Records an end or a change by the next cut at the latest. Until then, the writers must not be read.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Post(LifePlace place, double time, double since, T after, ushort label)
    {
        ref WaitingEdits<T> edits = ref waiting.Open(place.Block);
        edits.Add() = new LifeEdit<T>(time, since, after, (ushort)place.Row, label);
        if (edits.IsFull)
            Write(place.Block);
    }

    /// <summary>Takes over from a sampler that has written the founders' blocks, and any after them, by itself.</summary>
    public void Replace(IEnumerable<LifeBlock<T>> blocks, double unrecordedChange)
    {
        lastUnrecordedChange = Math.Max(lastUnrecordedChange, unrecordedChange);
        Open(blocks);
    }

    /// <summary>
    /// The history so far, as much of it as the run keeps. Recording goes on in new blocks, which begin with the
    /// survivors in their old order. It costs in proportion to them, unless ancestors are kept.
    /// </summary>
    public History<T> Cut()
    {
        WriteAll();
        var moves = new Moves();
        History<T> history = Kept(Close(FindSurvivors(moves), threads: 1));
        CarryOn(history);
        Moved?.Invoke(moves);
        return history;
    }

    /// <summary>The history at the end, as much of it as the run keeps.</summary>
    public History<T> Finish()
    {
        if (plan.Settings.Keep != Keep.Everyone)
            return Cut();
        WriteAll();

        // Sorting changes by life is the only work worth a second thread.
        int threads = Writers.Count(writer => writer.HasNewChanges) > 1 ? plan.Threads : 1;
        History<T> history = Close(null, threads);
        if (past.Count == 0)
            return new History<T>(history.Latest);
        _ = history.Latest;
        return history;
    }

    private void WriteAll()
    {
        for (int block = 0; block < Writers.Count; block++)
            Write(block);
    }

    [MethodImpl(NoInlining)]
    private void Write(int block)
    {
        BlockWriter<T> writer = Writers[block];
        ReadOnlySpan<LifeEdit<T>> edits = waiting.Open(block).TakeAll();
        foreach (ref readonly LifeEdit<T> edit in edits)
            writer.FetchTraits(edit.Row);
        foreach (ref readonly LifeEdit<T> edit in edits)
        {
            if (double.IsNaN(edit.Since))
                writer.End(edit.Row, edit.Time, edit.Label);
            else
                Change(writer, edit);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Change(BlockWriter<T> writer, in LifeEdit<T> edit)
    {
        if (plan.KeepsHistory)
            writer.Change(
                edit.Row,
                edit.Time,
                writer.Traits(edit.Row),
                edit.After,
                edit.Label,
                keepsDuration: edit.Since != edit.Time
            );
        else
        {
            plan.NoteUnrecorded(edit.Label);
            writer.ChangeUnrecorded(edit.Row, edit.Time, edit.Since, edit.After);
        }
    }

    private void Open(IEnumerable<LifeBlock<T>> blocks)
    {
        lastUnrecordedChange = TraitsKnownFrom;
        Writers.Clear();
        newLives = null;
        Rows = 0;
        foreach (LifeBlock<T> block in blocks)
        {
            Writers.Add(new BlockWriter<T>(block, new ChangeLog<T>()));
            Rows += block.Count;
        }
    }

    private void CarryOn(History<T> history)
    {
        Survivors<T> survivors = history.Survivors;
        bool keepsPast = plan.Settings.Keep != Keep.Living;
        past = keepsPast ? history : History<T>.Empty;
        positions = keepsPast ? survivors.Positions : [];
        Open(survivors.Blocks);
    }

    // The writers are finished only when their blocks are asked for, which a fork need never do.
    private History<T> Close(Survivors<T>? survivors, int threads)
    {
        Closing?.Invoke(Writers);
        BlockWriter<T>[] writers = [.. Writers];
        var blocks = new Lazy<LifeBlock<T>[]>(() =>
        {
            var finished = new LifeBlock<T>[writers.Length];
            Workers.Run(writers.Length, threads, (_, block) => finished[block] = writers[block].Finish());
            return finished;
        });
        var layer = new HistoryLayer<T>(past, positions, blocks, plan.KeepsHistory);
        return new History<T>(layer, Rows, writers.Sum(writer => (long)writer.Changes), survivors);
    }

    private History<T> Kept(History<T> all)
    {
        History<T> kept = plan.Settings.Keep switch
        {
            Keep.Living => new History<T>(all.Survivors.Blocks),
            Keep.LivingAndAncestors => all.Ancestry(),
            _ => all,
        };
        plan.Watchdog.Drop(all.Count - kept.Count);
        return kept;
    }

    private Survivors<T> FindSurvivors(Moves moves)
    {
        var survivors = new BlockSequence<T>();
        var found = new List<int>();
        double[] spellStarts = ArrayPool<double>.Shared.Rent(LifeBlock<T>.Capacity);
        for (int block = 0, before = 0; block < Writers.Count; before += Writers[block++].Count)
        {
            BlockWriter<T> writer = Writers[block];
            if (writer.Unended == 0)
                continue;
            writer.FindSpellStarts(spellStarts);
            for (int row = writer.NextUnended(0); row < writer.Count; row = writer.NextUnended(row + 1))
            {
                survivors.Add(
                    writer.View(row, -1, spellStarts[row], double.NaN),
                    writer.Parent(row),
                    writer.SecondParent(row)
                );
                found.Add(HistoryLayer<T>.PositionOf(before + row, past, positions));
                moves.Add(new LifePlace(block, row));
            }
        }
        ArrayPool<double>.Shared.Return(spellStarts);
        return new Survivors<T>(survivors.Finish(), [.. found]);
    }
}
