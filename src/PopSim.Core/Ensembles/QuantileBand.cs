namespace PopSim;

/// <summary>The spread of the replicates at one date.</summary>
public sealed class QuantileBand
{
    internal QuantileBand(double date, double mean, double lower, double median, double upper)
    {
        Date = date;
        Mean = mean;
        Lower = lower;
        Median = median;
        Upper = upper;
    }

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
