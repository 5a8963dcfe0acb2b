namespace PopSim;

/// <summary>A figure estimated from replicates, with its confidence interval.</summary>
public sealed class Estimate
{
    internal Estimate(double value, double standardError, double lower, double upper, double level, int count)
    {
        Value = value;
        StandardError = standardError;
        Lower = lower;
        Upper = upper;
        Level = level;
        Count = count;
    }

    /// <summary>The estimate.</summary>
    public double Value { get; }

    /// <summary>Its standard error; NaN for a quantile.</summary>
    public double StandardError { get; }

    /// <summary>The lower end of the interval.</summary>
    public double Lower { get; }

    /// <summary>The upper end of the interval.</summary>
    public double Upper { get; }

    /// <summary>How often such an interval holds the truth.</summary>
    public double Level { get; }

    /// <summary>The number of replicates.</summary>
    public int Count { get; }

    /// <summary>The estimate and its interval.</summary>
    public override string ToString() => Say($"{Value:G6} ({100 * Level:G4}% interval {Lower:G6} to {Upper:G6})");
}
