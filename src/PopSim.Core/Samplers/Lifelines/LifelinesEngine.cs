namespace PopSim;

/// <summary>
/// Simulates independent lives whole, a generation at a time. Blocks run in parallel, every random stream is keyed by
/// lineage, and offspring are numbered in block order, so threads change nothing.
/// </summary>
internal sealed class LifelinesEngine<T>(RunPlan<T> plan)
{
    private const int SmallBlock = LifeBlock<T>.Capacity / 8;

    private readonly LifelineWorker<T>?[] workers = new LifelineWorker<T>?[Math.Min(plan.Threads, 1024)];
    private readonly List<LifeBlock<T>> finished = [];
    private int nextId = plan.Population.Provenance.NextId;
    private long livesKnown = plan.Population.Count;
    private long livesDone;

    public Outcome<T> Run()
    {
        List<NewLives<T>> generation = [.. plan.Population.Blocks.Select(block => new NewLives<T>(block, null))];
        generation.AddRange(Numbered(Entrants()));
        while (generation.Count > 0)
            generation = Numbered(Live(generation));
        return new Outcome<T>([.. finished], nextId, plan.Horizon, Stopped: false, [.. workers.OfType<Stage<T>>()]);
    }

    private List<NewLives<T>> Live(List<NewLives<T>> generation)
    {
        var blocks = new LifeBlock<T>[generation.Count];
        List<NewLives<T>> offspring = InParallel(generation.Count, (worker, job) =>
        {
            blocks[job] = worker.Live(generation[job]);
            generation[job] = default; // Frees the lineages.
            plan.Watchdog.ReportUnderWay((double)Interlocked.Add(ref livesDone, blocks[job].Count) / livesKnown);
        });
        finished.AddRange(blocks);
        return offspring;
    }

    // The dates of Poisson entries are drawn in order, a wave at a time, and their kernels run in parallel.
    private List<NewLives<T>> Entrants()
    {
        var entrants = new List<NewLives<T>>();
        foreach ((int part, ModelEvent<T> entry) in plan.Model.Events)
        {
            for (int number = 0; number < entry.Rates.Length; number++)
            {
                if (entry.Rates[number] is not PoissonRate<T> { IsOff: false } rate)
                    continue;
                var arrivals = new Arrivals(
                    part,
                    rate.Hazard,
                    plan.Start,
                    Keys.Derive(plan.Key ^ plan.Model.NameKeys[part], number)
                );
                while (Worker(0).NextWave(arrivals) is { Count: > 0 } wave)
                    entrants.AddRange(InParallel(wave.Count, (worker, job) => worker.Admit(wave[job])));
            }
        }
        return entrants;
    }

    private List<NewLives<T>> InParallel(int jobs, Action<LifelineWorker<T>, int> job)
    {
        var offspring = new NewLives<T>[jobs][];
        Workers.Run(jobs, workers.Length, (index, number) =>
        {
            LifelineWorker<T> worker = Worker(index);
            job(worker, number);
            offspring[number] = worker.Nursery.Collect();
        });
        return [.. offspring.SelectMany(broods => broods)];
    }

    private LifelineWorker<T> Worker(int index) => workers[index] ??= new LifelineWorker<T>(plan);

    /// <summary>Gives ids in order, and merges runs of small broods so that blocks do not dwindle with the generations.</summary>
    private List<NewLives<T>> Numbered(List<NewLives<T>> broods)
    {
        var numbered = new List<NewLives<T>>();
        for (int first = 0, last; first < broods.Count; first = last)
        {
            int count = broods[first].Block.Count;
            for (last = first + 1; last < broods.Count && count + broods[last].Block.Count <= SmallBlock; last++)
                count += broods[last].Block.Count;
            NewLives<T> brood = last == first + 1 ? broods[first] : Worker(0).Nursery.Merge(broods[first..last]);
            numbered.Add(brood with { Block = brood.Block with { FirstId = nextId } });
            nextId += count;
            livesKnown += count;
        }
        return numbered;
    }
}
