using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Random events happen in [Start, End). Entries, maxAge and age actions at End belong to the leg too.</summary>
internal readonly record struct Leg(double Start, double End)
{
    public WatchedRows Watched { get; init; }
}

/// <summary>
/// Simulates independent lives a leg at a time. Between legs each life is parked with its terms as they stood, so
/// cutting a run into legs changes no draw, and a leg costs in proportion to its events.
/// </summary>
internal sealed class Legs<T>(Audit audit, Recorder<T> recorder, WorkerPool<T> workers, ParkedLives<T> parked)
{
    // With less to do, a second thread costs more than it saves.
    private const int FewestChunksForThreads = 64;

    private readonly List<int> dueBlocks = [];

    public void Run(Leg leg)
    {
        foreach (List<ArrivalBatch> wave in workers.Waves(leg.End))
            RunJobs(wave.Count, inParallel: true, (worker, job) => worker.Admit(wave[job]));
        if (leg.End > leg.Start)
        {
            parked.WakeForAudit(leg with { Watched = new WatchedRows(audit, leg, recorder.Rows) });
            parked.WakeForPurity(leg);
        }

        // Each pass takes the lives from a place on: everyone at first, and then the generation that the last pass bore.
        LifePlace first = default;
        for (int added = 1; added > 0; )
        {
            leg = leg with { Watched = new WatchedRows(audit, leg, recorder.Rows) };
            LifePlace next = recorder.Writers is [.., var last] ? new(recorder.Writers.Count - 1, last.Count) : default;
            int chunks = parked.FindDue(leg.End, first.Block, dueBlocks);
            added = RunJobs(dueBlocks.Count, chunks >= FewestChunksForThreads, (worker, job) =>
            {
                int block = dueBlocks[job];
                worker.LiveLeg(recorder.Writers[block], parked[block], block == first.Block ? first.Row : 0, leg);
            });
            first = next;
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
