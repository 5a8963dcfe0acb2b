using System.Diagnostics;

namespace PopSim;

/// <summary>What splitting found of a <see cref="RareEvent"/>.</summary>
public sealed class RareEventResult
{
    private const double AlwaysEnoughRepeats = 100;

    internal RareEventResult(int seed, double[] levels, double[] repeats, IReadOnlyList<string> warnings)
    {
        Seed = seed;
        Levels = levels.AsReadOnly();
        Repeats = repeats.AsReadOnly();
        Warnings = warnings;
        double total = repeats.Sum();
        EffectiveRepeats = total > 0 ? 1 / repeats.Sum(repeat => Math.Pow(repeat / total, 2)) : 0;
    }

    /// <summary>The seed that repeats this result.</summary>
    public int Seed { get; }

    /// <summary>The levels at which runs were forked, and last the one asked for.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Levels { get; }

    /// <summary>Each repeat's estimate. They are independent given the levels, and unbiased.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Repeats { get; }

    /// <summary>Whether enough of the repeats carry the estimate for its interval to hold. If not, the probability is refused.</summary>
    public bool IsReliable => EffectiveRepeats >= NeededRepeats;

    /// <summary>Whatever the runs warn of.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The number of equal repeats that would share the total as evenly.</summary>
    private double EffectiveRepeats { get; }

    private double NeededRepeats => Math.Min(Repeats.Count / 2.0, AlwaysEnoughRepeats);

    /// <summary>The mean of the repeats, with its standard error, and an interval that holds the truth so often.</summary>
    public Estimate Probability(double confidence = 0.95)
    {
        Estimate mean = Summary.Mean(Repeats, confidence);
        if (!IsReliable)
            throw new InvalidOperationException(WhyUnreliable());

        // The repeats are skewed to the right, so Student's interval is taken on the scale of logarithms.
        double factor = Math.Exp((mean.Upper - mean.Value) / mean.Value);
        double upper = Math.Min(1, mean.Value * factor);
        return new Estimate(mean.Value, mean.StandardError, mean.Value / factor, upper, confidence, mean.Count);
    }

    /// <summary>The probability, or why there is none.</summary>
    public override string ToString() =>
        IsReliable ? Say($"The chance of reaching {Levels[^1]} is {Probability()}") : WhyUnreliable();

    private string WhyUnreliable() =>
        Say(
            $"Too few repeats carry the estimate: {Repeats.Count(repeat => repeat > 0):N0} of {Repeats.Count:N0} reached {Levels[^1]}, "
        )
        + Say($"and they count as {EffectiveRepeats:F1} equal ones, where {NeededRepeats} are needed. ")
        + "Check that the level can be reached; then raise RareEvent.particles, or give a score that rises in small steps as the event nears.";
}
