namespace PopSim;

/// <summary>A figure estimated from replicates, with its confidence interval.</summary>
public sealed class Estimate
{
    internal Estimate(double value, double standardError, double lower, double upper, double level, int count) =>
        (Value, StandardError, Lower, Upper, Level, Count) = (value, standardError, lower, upper, level, count);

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

/// <summary>The spread of the replicates at one date.</summary>
public sealed class QuantileBand
{
    internal QuantileBand(double date, double mean, double lower, double median, double upper) =>
        (Date, Mean, Lower, Median, Upper) = (date, mean, lower, median, upper);

    /// <summary>The date.</summary>
    public double Date { get; }

    /// <summary>The mean of the replicates.</summary>
    public double Mean { get; }

    /// <summary>The lower quantile.</summary>
    public double Lower { get; }

    /// <summary>The median.</summary>
    public double Median { get; }

    /// <summary>The upper quantile.</summary>
    public double Upper { get; }

    /// <summary>Date, median and quantiles.</summary>
    public override string ToString() => Say($"{Date}: {Median:G6} ({Lower:G6} to {Upper:G6})");
}
