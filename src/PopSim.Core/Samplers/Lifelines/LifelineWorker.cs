using System.Numerics;
using PopSim.Core.Effects;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>One thread of the Lifelines engine. Each public method is one job.</summary>
internal sealed class LifelineWorker<T>
{
    public readonly RunPlan<T> Plan;
    public readonly RunClock Clock;
    public readonly ErrorContext<T> Errors;
    public readonly RunningPart<T>[] Parts;
    public readonly OffspringCollector<T> Offspring;
    public readonly SharedDates Dates;

    /// <summary>The events that the run has yet to take over. Null unless they are logged.</summary>
    public readonly List<LoggedEvent>? Events;

    private readonly ChangeLog<T> changes = new();
    private LaneRunner<T>? runner;
    private int[] dueRows = [];

    public LifelineWorker(RunPlan<T> plan, SharedDates dates)
    {
        Dates = dates;
        Events = plan.LogsEvents ? [] : null;
        Plan = plan;
        Clock = new RunClock(plan.Start, plan.Watchdog);
        Errors = new ErrorContext<T>(plan, Clock) { View = lane => runner!.Lanes.Individual(lane) };
        Parts = RunningPart<T>.AllOf(plan);
        Term<T>? aligned = plan
            .Model.Events.SelectMany(named => named.Part.Terms)
            .FirstOrDefault(term => term.Marks is not null);
        Offspring = new OffspringCollector<T>(Clock, aligned?.Marks!.NewDescents());
    }

    /// <summary>The latest change of traits that <see cref="Live"/> did not record.</summary>
    public double LastUnrecordedChange { get; private set; } = double.NegativeInfinity;

    /// <summary>Simulates each life of the batch to its end or the horizon.</summary>
    public LifeBlock<T> Live(NewLives<T> batch, Leg leg)
    {
        var writer = new BlockWriter<T>(batch.Block, changes);
        LaneRunner<T> wide = RunnerFor(batch.Block.Count, writer);
        Job(wide.Lanes, () =>
        {
            for (int row = 0; row < batch.Block.Count; row += wide.Lanes.Width)
                wide.Live(batch, row, leg);
        });
        LastUnrecordedChange = Math.Max(LastUnrecordedChange, writer.LastUnrecordedChange);
        return writer.Finish();
    }

    /// <summary>Takes the block's lives from a row on to the end of the leg. Those to whom nothing happens are not touched.</summary>
    public void LiveLeg(BlockWriter<T> writer, ParkedBlock parked, int firstRow, Leg leg)
    {
        if (dueRows.Length < writer.Count)
            dueRows = new int[BitOperations.RoundUpToPowerOf2((uint)writer.Count)];
        int count = parked.TakeDue(leg.End, dueRows, writer);
        int first = 0;
        for (; first < count && dueRows[first] < firstRow; first++)
            parked.WakeAt(dueRows[first], leg.End); // It is already at the end, and due only by rounding.
        if (first == count)
            return;
        LaneRunner<T> wide = RunnerFor((int)BitOperations.RoundUpToPowerOf2((uint)count), writer);
        Job(wide.Lanes, () =>
        {
            for (; first < count; first += wide.Lanes.Width)
            {
                ReadOnlySpan<int> rows = dueRows.AsSpan(first, Math.Min(wide.Lanes.Width, count - first));
                wide.Parking.Wake(writer, parked, rows, leg);
                wide.RunRounds();
                wide.Parking.Park(parked, wide.Resting);
                Offspring.Litters!.SortByLane();
            }
        });
    }

    /// <summary>The next dates of a Poisson rate of entries; none once it has reached the given date.</summary>
    public List<ArrivalBatch> NextWave(Arrivals<T> arrivals, double until)
    {
        List<ArrivalBatch> wave = [];
        Errors.Part = arrivals.Part;
        Job(null, () => wave = arrivals.NextWave(until, Clock, Parts[arrivals.Part]));
        return wave;
    }

    /// <summary>Runs the kernel of each entry.</summary>
    public void Admit(ArrivalBatch batch)
    {
        Job(null, () => AdmitAll(batch));
        Offspring.Litters?.SortByLane();
    }

    [MethodImpl(AggressiveOptimization)]
    private void AdmitAll(ArrivalBatch batch)
    {
        Errors.Part = batch.Part;
        RunningPart<T> running = Parts[batch.Part];
        for (int i = 0; i < batch.Dates.Count; i++)
        {
            if (double.IsNaN(batch.Dates[i]))
            {
                running.Rejected++;
                continue;
            }
            running.Accepted++;
            Clock.Meter.Other();
            Clock.Now = batch.Dates[i];
            Events?.Add(new LoggedEvent(Clock.Now, running.Name, LoggedEvent.Newcomer, LoggedEvent.Nobody));
            ulong key = Keys.Offset(batch.KernelKey, batch.First + i);
            Offspring.StartKernel(key, parentLane: 0, makerKey: key);
            OffspringKernels.Admit(running.Kernels, Clock.Now, Offspring.Rng, Plan, Offspring);
        }
    }

    private LaneRunner<T> RunnerFor(int lives, BlockWriter<T> writer)
    {
        if (runner is null || runner.Lanes.Width < Math.Min(lives, Lanes<T>.MostLanes))
            runner = new LaneRunner<T>(this, lives);
        runner.Effects.Writer = writer;
        return runner;
    }

    private void Job(Lanes<T>? lanes, Action job)
    {
        try
        {
            Clock.Meter.StartJob();
            job();
            Clock.Meter.Flush();
        }
        catch (Exception error)
        {
            Errors.Subject = lanes?.Current ?? Actors.Nobody;
            if (Errors.Explain(error) is { } explained)
                throw explained;
            throw;
        }
    }
}
