using PopSim.Core.Randomness;

namespace PopSim.Core.Inference;

/// <summary>
/// One pass of splitting with a fixed effort. At each stage so many runs try for the next level, as forks of those that reached
/// the last. A fork weighs its parent's weight over the number of forks that the parent could expect. So, however the forks are
/// shared out, the weight that reaches a level is unbiased for its chance, provided that the levels were fixed beforehand.
/// </summary>
internal sealed class Ascent
{
    private const int MostLevels = 300;
    private const double ShareToPass = 0.7;

    // With a horizon, the few that reach a level early may hold nearly all the chance of going further. So a run gets forks
    // in proportion to its weight, over this power of the weight that arrived no later. Where dates do not matter, that
    // multiplies the variance by 2.3; where only the first thousandth matter, it gives them a sixth of the forks.
    private const double FavourForEarly = 0.75;

    private readonly Gauge gauge = new();
    private readonly int particles;
    private readonly CancellationToken cancellation;
    private RandomStream stream;
    private (Func<int, Trial> Start, double Weight)[] starts;

    public Ascent(TrialSource source, int particles, ulong key, CancellationToken cancellation)
    {
        this.particles = particles;
        this.cancellation = cancellation;
        stream = new RandomStream(Keys.Mix(~key));
        starts = [.. Enumerable.Repeat((source(gauge, key, cancellation), 1.0 / particles), particles)];
    }

    public WarningLog Warnings { get; } = new();

    /// <summary>The estimate of the chance of the last level.</summary>
    public double Climb(double[] levels)
    {
        foreach (double level in levels[..^1])
            Split(Arrivals(level));
        return Arrivals(levels[^1]).Sum(arrival => arrival.Weight);
    }

    /// <summary>As a pilot: finds rising levels that end at the target, each of which a fair share reach from the one before.</summary>
    public double[] FindLevels(double target)
    {
        List<double> levels = [];
        while (NextLevel(levels.LastOrDefault(double.NegativeInfinity), target) is { } level && level < target)
        {
            if (levels.Count == MostLevels)
                throw new InvalidOperationException(
                    Say(
                        $"After {MostLevels} levels the score has reached only {level}, so {target} is out of reach or too rare to estimate. Give a lower level."
                    )
                );
            levels.Add(level);
            Split(Arrivals(level));
        }
        return [.. levels, target];
    }

    /// <summary>Null if no run rises above the last level. Where many tie at the last, it is the least score above it.</summary>
    private double? NextLevel(double last, double target)
    {
        double[] risen =
        [
            .. Enumerable
                .Range(0, starts.Length)
                .Select(number => Try(number, target).Highest)
                .Where(highest => highest > last)
                .OrderDescending(),
        ];
        return risen.Length == 0 ? null : risen[Math.Min((int)(ShareToPass * particles), risen.Length - 1)];
    }

    /// <summary>The runs that reach the level, in order of date.</summary>
    private Attempt[] Arrivals(double level) =>
        [
            .. Enumerable
                .Range(0, starts.Length)
                .Select(number => Try(number, level))
                .Where(attempt => attempt.HasArrived)
                .OrderBy(attempt => attempt.Date),
        ];

    private Attempt Try(int number, double level)
    {
        cancellation.ThrowIfCancellationRequested();
        gauge.Level = level;
        gauge.Highest = double.NegativeInfinity;
        Trial trial = starts[number].Start(number);
        double date = trial.RunOut();
        Array.ForEach(trial.Warnings.ToArray(), Warnings.Add);
        return new Attempt(trial, starts[number].Weight, date, gauge.Highest, gauge.HasArrived);
    }

    /// <summary>Shares out the next stage's forks, by systematic resampling.</summary>
    private void Split(Attempt[] arrivals)
    {
        double[] claims = Claims(arrivals);
        double total = claims.Sum();
        List<(Func<int, Trial>, double)> next = [];
        double reached = -stream.NextDouble();
        foreach ((Attempt arrival, double claim) in arrivals.Zip(claims))
        {
            double expected = particles * claim / total;
            reached += expected;
            while (next.Count < reached)
                next.Add((arrival.Trial.Fork, arrival.Weight / expected));
        }
        starts = [.. next];
    }

    private static double[] Claims(Attempt[] arrivals)
    {
        Dictionary<double, double> arrivedBy = [];
        double sum = 0;
        foreach (Attempt arrival in arrivals)
            arrivedBy[arrival.Date] = sum += arrival.Weight;
        return Array.ConvertAll(arrivals, arrival =>
            arrival.Weight / Math.Pow(arrivedBy[arrival.Date], FavourForEarly)
        );
    }

    private readonly record struct Attempt(Trial Trial, double Weight, double Date, double Highest, bool HasArrived);
}
