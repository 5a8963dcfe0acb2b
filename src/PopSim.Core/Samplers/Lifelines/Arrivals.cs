using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Consecutive dates of one Poisson rate of entries. The first is occurrence number <c>First</c>. NaN stands for one that alignment dropped.</summary>
internal readonly record struct ArrivalBatch(int Part, ulong KernelKey, long First, List<double> Dates);

/// <summary>One Poisson rate of entries, which belong to no life. Its dates are drawn in order.</summary>
internal sealed class Arrivals<T>(int part, Term<T> rate, RunPlan<T> plan, ulong key)
{
    private const int BatchesPerWave = 8;

    private readonly Hazard hazard = rate.Own.Shared;
    private readonly IMarkTest<T>? markTest = rate.Marks?.NewMarkTest();
    private readonly List<List<double>> buffers = [];
    private readonly ulong kernelKey = Keys.Mix(~key);
    private RandomStream stream = new(key);
    private double reached = plan.Start;
    private double candidate = double.NaN; // Drawn, and not yet reached.
    private RandomStream auditStream = new(Keys.Derive(key, -1));
    private double audited = plan.Start;
    private double bound;
    private long count;

    public int Part => part;

    public static List<Arrivals<T>> AllOf(RunPlan<T> plan)
    {
        var all = new List<Arrivals<T>>();
        foreach ((int part, ModelEvent<T> entry) in plan.Model.Events)
        {
            for (int number = 0; number < entry.Terms.Length; number++)
            {
                if (entry.Terms[number] is { IsTotal: true, IsOff: false } rate)
                    all.Add(
                        new Arrivals<T>(part, rate, plan, Keys.Derive(plan.Key ^ plan.Model.NameKeys[part], number))
                    );
            }
        }
        return all;
    }

    /// <summary>Some of the next dates before the given one. A wave must be used up before the next is drawn.</summary>
    public List<ArrivalBatch> NextWave(double until, RunClock clock, RunningPart<T> running)
    {
        if (hazard.CallsUser)
            Audit(until, clock);
        var wave = new List<ArrivalBatch>();
        while (wave.Count < BatchesPerWave && reached < until && !(candidate >= until))
        {
            if (buffers.Count == wave.Count)
                buffers.Add([]);
            List<double> dates = buffers[wave.Count];
            Draw(dates, until, clock, running);
            if (markTest is not null)
                DropByMarks(dates);
            if (dates.Count > 0)
                wave.Add(new ArrivalBatch(part, kernelKey, count, dates));
            count += dates.Count;
        }
        return wave;
    }

    private void Audit(double until, RunClock clock)
    {
        clock.Now = plan.Audit.FirstAfter(audited, 1, ref auditStream);
        for (; clock.Now < until; clock.Now = plan.Audit.NextAfter(clock.Now, 1, ref auditStream))
        {
            plan.Watchdog.Cancellation.ThrowIfCancellationRequested();
            hazard.At(default(Origins), clock.Now);
        }
        audited = until;
    }

    // A dropped entry keeps its number, so that the others keep their kernels' streams.
    private void DropByMarks(List<double> dates)
    {
        for (int i = 0; i < dates.Count; i++)
        {
            var marks = new RandomStream(Keys.Derive(~kernelKey, count + i));
            if (!markTest!.KeepsEntry(dates[i], Keys.Offset(kernelKey, count + i), marks.NextDouble()))
                dates[i] = double.NaN;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Draw(List<double> dates, double until, RunClock clock, RunningPart<T> running)
    {
        dates.Clear();
        clock.Now = reached;
        while (dates.Count < LifeBlock<T>.Capacity)
        {
            if (hazard.IsConstant && double.IsNaN(candidate))
            {
                DrawSteady(dates, until, clock);
                continue;
            }
            if (double.IsNaN(candidate))
                candidate = hazard.NextCandidate(default, reached, plan.Horizon, ref stream, out bound);
            if (candidate >= until)
                return;
            if (candidate == reached)
                clock.Meter.Stall();
            clock.Now = reached = candidate;
            candidate = double.NaN;
            clock.Meter.Candidate();
            if (hazard.Keeps(default, reached, bound, ref stream))
                dates.Add(reached);
            else
                running.Rejected++;
        }
    }

    // The same for a constant rate, in registers, since no other thread can help with it. It stops at anything unusual.
    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void DrawSteady(List<double> dates, double until, RunClock clock)
    {
        int first = dates.Count;
        RandomStream draws = stream;
        double last = reached;
        double level = hazard.Level;
        while (dates.Count < LifeBlock<T>.Capacity)
        {
            double next = last + (draws.NextExponential() / level);
            if (next >= until || next == last)
            {
                candidate = next;
                bound = 0;
                break;
            }
            last = next;
            dates.Add(next);
        }
        stream = draws;
        clock.Now = reached = last;
        clock.Meter.Candidates(dates.Count - first);
    }
}
