using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Random events happen in [Start, End). Entries, maxAge and age actions at End belong to the leg too.</summary>
internal readonly record struct Leg(double Start, double End)
{
    /// <summary>Whether everyone whose terms have been started is already at the end.</summary>
    public bool HasHadAPass { get; init; }

    public WatchedRows Watched { get; init; }
}

/// <summary>
/// Simulates independent lives a leg at a time. Between legs each life is parked with its terms as they stood, so
/// cutting a run into legs changes no draw, and a leg costs in proportion to its events.
/// </summary>
internal sealed class Legs<T>
{
    // With less to do, a second thread costs more than it saves.
    private const int FewestChunksForThreads = 64;

    private readonly Audit audit;
    private readonly Recorder<T> recorder;
    private readonly WorkerPool<T> workers;
    private readonly ParkedLives<T> parked;
    private readonly List<Arrivals<T>> arrivals;
    private readonly List<int> dueBlocks = [];

    public Legs(RunState<T> state, WorkerPool<T> workers, ParkedLives<T> parked)
    {
        audit = state.Plan.Audit;
        recorder = state.Recorder;
        this.workers = workers;
        this.parked = parked;
        arrivals = Arrivals<T>.AllOf(state.Plan);
        parked.TakeFounders();
    }

    public void Run(Leg leg)
    {
        foreach (Arrivals<T> rate in arrivals)
        {
            while (workers.First.NextWave(rate, leg.End) is { Count: > 0 } wave)
                RunJobs(wave.Count, inParallel: true, (worker, job) => worker.Admit(wave[job]));
        }

        // Each pass after the first takes the generation that the one before it bore.
        for (int firstBlock = 0, added = 1; added > 0; )
        {
            leg = leg with { Watched = new WatchedRows(audit, leg, recorder.Rows) };
            if (!leg.HasHadAPass && leg.End > leg.Start)
            {
                parked.WakeForAudit(leg);
                parked.WakeForPurity(leg);
            }
            int chunks = parked.FindDue(leg.End, firstBlock, dueBlocks);
            firstBlock = Math.Max(0, recorder.Writers.Count - 1);
            added = RunJobs(dueBlocks.Count, chunks >= FewestChunksForThreads, (worker, job) =>
                worker.LiveLeg(recorder.Writers[dueBlocks[job]], parked[dueBlocks[job]], leg)
            );
            leg = leg with { HasHadAPass = true };
        }
    }

    /// <summary>Records the jobs' offspring in the order of the jobs, and returns their number.</summary>
    private int RunJobs(int jobs, bool inParallel, Action<LifelineWorker<T>, int> job)
    {
        var made = new (Litters<T> Litters, int From, int To)[jobs];
        workers.Run(jobs, inParallel, (worker, number) =>
        {
            Litters<T> litters = worker.Offspring.Litters ??= new Litters<T>();
            int from = litters.Count;
            job(worker, number);
            made[number] = (litters, from, litters.Count);
        });
        int firstId = recorder.NextId;
        foreach ((Litters<T> litters, int from, int to) in made)
            parked.Add(litters.Sorted[from..to]);
        foreach ((Litters<T> litters, _, _) in made)
            litters.Clear();
        return recorder.NextId - firstId;
    }
}
