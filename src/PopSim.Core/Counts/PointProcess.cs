using PopSim.Core.Hazards;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim;

/// <summary>Poisson processes on [from, to). A hazard is read over time, and one made from a function brings its bound.</summary>
public static class PointProcess
{
    /// <summary>The dates of a Poisson process, in order. A constant hazard gives a homogeneous one.</summary>
    public static double[] Poisson(Hazard rate, Rng rng, double from, double to)
    {
        if (rate.HasDates)
            throw new ArgumentException(rate.DatesRefused("A point process"));
        if (!rate.CanBeReadOverTime)
            throw new ArgumentException(
                $"The hazard {rate} reads {rate.Clocks}, but a point process has only a date. Use a curve on one clock."
            );
        var watchdog = new Watchdog(new RunSettings(Require.Finite(from, "The start"), to), 0, int.MaxValue);
        if (rate.GapOverTime(from, to, new Era(from, to)) is { } gap)
            throw new ArgumentException(gap.Message);
        var meter = new Meter(watchdog);
        var stream = new RandomStream((ulong)rng.NextInt64());
        var dates = new List<double>();
        double now = from;
        try
        {
            ReadThroughout(rate, from, to);
            for (double next; (next = rate.NextCandidate(default, now, to, ref stream, out double bound)) < to; )
            {
                if (next == now)
                    meter.Stall();
                meter.Candidate();
                now = next;
                if (!rate.Keeps(default, now, bound, ref stream))
                    continue;
                meter.NewLife();
                dates.Add(now);
            }
        }
        catch (Exception error) when (RunErrors.Applies(error, CancellationToken.None))
        {
            throw RunErrors.For(error, null, now, null);
        }
        return [.. dates];
    }

    /// <summary>Independent Poisson processes merged in order of date, each point with the number of its component.</summary>
    public static (double Time, int Component)[] Multivariate(
        IEnumerable<Hazard> rates,
        Rng rng,
        double from,
        double to
    ) =>
        [
            .. rates
                .SelectMany((rate, component) => Poisson(rate, rng, from, to).Select(time => (time, component)))
                .Order(),
        ];

    /// <summary>A Poisson process with a mark for each point, drawn from a kernel given its date.</summary>
    public static (double Time, TMark Mark)[] Marked<TMark>(
        Hazard rate,
        Rng rng,
        double from,
        double to,
        Func<Rng, double, TMark> mark
    ) => Array.ConvertAll(Poisson(rate, rng, from, to), time => (time, mark(rng, time)));

    // A bound that is too low makes candidates rare, so they cannot be left to find it.
    private static void ReadThroughout(in Hazard rate, double from, double to)
    {
        while (rate.CallsUser && from < to)
        {
            double end = Math.Min(to, rate.NextBreak(default, from));
            rate.At(default(Origins), from + ((end - from) / 2));
            rate.AddPulses(default, from, end, []);
            from = end;
        }
    }
}
