using PopSim.Core.Populations;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>
/// Simulates independent lives whole, a generation at a time. Blocks run in parallel, every random stream is keyed by
/// lineage, and offspring are numbered in block order, so threads change nothing.
/// </summary>
internal sealed class WholeLives<T>(RunPlan<T> plan, Recorder<T> recorder, WorkerPool<T> workers)
{
    private const int SmallBlock = LifeBlock<T>.Capacity / 8;

    private readonly List<LifeBlock<T>> finished = [];
    private long livesKnown = recorder.Rows;
    private long livesDone;

    public void Run()
    {
        List<NewLives<T>> generation = [.. recorder.Founders.Select(block => new NewLives<T>(block, null))];
        var entrants = new List<NewLives<T>>();
        foreach (List<ArrivalBatch> wave in workers.Waves(plan.Horizon))
            entrants.AddRange(InParallel(wave.Count, (worker, job) => worker.Admit(wave[job])));
        generation.AddRange(Numbered(entrants));
        while (generation.Count > 0)
            generation = Numbered(Live(generation));
        recorder.Replace(
            finished,
            workers.Started.Aggregate(double.NegativeInfinity, (date, worker) =>
                Math.Max(date, worker.LastUnrecordedChange)
            )
        );
    }

    private List<NewLives<T>> Live(List<NewLives<T>> generation)
    {
        var blocks = new LifeBlock<T>[generation.Count];
        var leg = new Leg(plan.Start, plan.Horizon);
        leg = leg with { Watched = new WatchedRows(plan.Audit, leg, livesKnown) };
        List<NewLives<T>> offspring = InParallel(generation.Count, (worker, job) =>
        {
            blocks[job] = worker.Live(generation[job], leg);
            generation[job] = default; // Frees the lineages.
            plan.Watchdog.ReportUnderWay((double)Interlocked.Add(ref livesDone, blocks[job].Count) / livesKnown);
        });
        finished.AddRange(blocks);
        return offspring;
    }

    private List<NewLives<T>> InParallel(int jobs, Action<LifelineWorker<T>, int> job)
    {
        var offspring = new NewLives<T>[jobs][];
        workers.Run(jobs, inParallel: true, (worker, number) =>
        {
            job(worker, number);
            offspring[number] = worker.Offspring.Blocks.Collect();
        });
        return [.. offspring.SelectMany(batches => batches)];
    }

    /// <summary>Gives ids in order, and merges runs of small batches so that blocks do not dwindle with the generations.</summary>
    private List<NewLives<T>> Numbered(List<NewLives<T>> batches)
    {
        var numbered = new List<NewLives<T>>();
        for (int first = 0, last; first < batches.Count; first = last)
        {
            int count = batches[first].Block.Count;
            for (last = first + 1; last < batches.Count && count + batches[last].Block.Count <= SmallBlock; last++)
                count += batches[last].Block.Count;
            NewLives<T> batch =
                last == first + 1 ? batches[first] : workers.First.Offspring.Blocks.Merge(batches[first..last]);
            numbered.Add(batch with { Block = batch.Block with { FirstId = recorder.TakeIds(count) } });
            livesKnown += count;
        }
        return numbered;
    }
}
