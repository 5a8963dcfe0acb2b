using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>The threads of one Lifelines run.</summary>
internal sealed class WorkerPool<T>(RunPlan<T> plan)
{
    private readonly LifelineWorker<T>?[] workers = new LifelineWorker<T>?[Math.Min(plan.Threads, 1024)];
    private readonly List<Arrivals<T>> arrivals = Arrivals<T>.AllOf(plan);

    public SharedDates Dates { get; } = new();

    /// <summary>The worker of the thread that drives the run.</summary>
    public LifelineWorker<T> First => Worker(0);

    public IEnumerable<LifelineWorker<T>> Started => workers.OfType<LifelineWorker<T>>();

    public void Run(int jobs, bool inParallel, Action<LifelineWorker<T>, int> job) =>
        Workers.Run(jobs, inParallel ? workers.Length : 1, (index, number) => job(Worker(index), number));

    /// <summary>The Poisson entries before a date. Their dates are drawn in order, and a wave's kernels may run in parallel.</summary>
    public IEnumerable<List<ArrivalBatch>> Waves(double until)
    {
        foreach (Arrivals<T> rate in arrivals)
        {
            while (First.NextWave(rate, until) is { Count: > 0 } wave)
                yield return wave;
        }
    }

    /// <summary>Moves the workers' counts of events into the run's.</summary>
    public void HandCountsTo(RunningPart<T>[] totals)
    {
        foreach (LifelineWorker<T>? worker in workers)
        {
            foreach (int index in worker is null ? [] : plan.Model.PartsOfLives)
            {
                RunningPart<T> part = worker!.Parts[index];
                totals[index].Add(part);
                part.Accepted = part.Rejected = 0;
            }
        }
    }

    public void HandEventsTo(EventRecorder recorder)
    {
        recorder.AddInOrder(Started.SelectMany(worker => worker.Events!));
        foreach (LifelineWorker<T> worker in Started)
            worker.Events!.Clear();
    }

    private LifelineWorker<T> Worker(int index) => workers[index] ??= new LifelineWorker<T>(plan, Dates);
}
