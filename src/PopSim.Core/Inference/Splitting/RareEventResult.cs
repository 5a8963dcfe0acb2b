using System.Diagnostics;

namespace PopSim;

/// <summary>What splitting found of a <see cref="RareEvent"/>.</summary>
public sealed class RareEventResult
{
    private const double AlwaysEnoughReplicates = 100;

    internal RareEventResult(int seed, double[] levels, double[] replicates, IReadOnlyList<string> warnings)
    {
        Seed = seed;
        Levels = levels.AsReadOnly();
        Replicates = replicates.AsReadOnly();
        Warnings = warnings;
        double total = replicates.Sum();
        EffectiveReplicates = total > 0 ? 1 / replicates.Sum(replicate => Math.Pow(replicate / total, 2)) : 0;
    }

    /// <summary>The seed that repeats this result.</summary>
    public int Seed { get; }

    /// <summary>The levels at which runs were forked, and last the one asked for.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Levels { get; }

    /// <summary>Each replicate's estimate. They are independent given the levels, and unbiased.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Replicates { get; }

    /// <summary>Whether enough of the replicates carry the estimate for its interval to hold. If not, the probability is refused.</summary>
    public bool IsReliable => EffectiveReplicates >= NeededReplicates;

    /// <summary>Whatever the runs warn of.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The number of equal replicates that would share the total as evenly.</summary>
    private double EffectiveReplicates { get; }

    private double NeededReplicates => Math.Min(Replicates.Count / 2.0, AlwaysEnoughReplicates);

    /// <summary>The mean of the replicates, with its standard error, and an interval that holds the truth so often.</summary>
    public Estimate Probability(double confidence = 0.95)
    {
        Estimate mean = Summary.Mean(Replicates, confidence);
        if (!IsReliable)
            throw new InvalidOperationException(WhyUnreliable());

        // The replicates are skewed to the right, so Student's interval is taken on the scale of logarithms.
        double factor = Math.Exp((mean.Upper - mean.Value) / mean.Value);
        double upper = Math.Min(1, mean.Value * factor);
        return new Estimate(mean.Value, mean.StandardError, mean.Value / factor, upper, confidence, mean.Count);
    }

    /// <summary>The probability, or why there is none.</summary>
    public override string ToString() =>
        IsReliable ? Say($"The chance of reaching {Levels[^1]} is {Probability()}") : WhyUnreliable();

    private string WhyUnreliable() =>
        Say(
            $"Too few replicates carry the estimate: {Replicates.Count(replicate => replicate > 0):N0} of {Replicates.Count:N0} reached {Levels[^1]}, "
        )
        + Say($"and they count as {EffectiveReplicates:F1} equal ones, where {NeededReplicates} are needed. ")
        + "Check that the level can be reached; then raise RareEvent.particles, or give a score that rises in small steps as the event nears.";
}
