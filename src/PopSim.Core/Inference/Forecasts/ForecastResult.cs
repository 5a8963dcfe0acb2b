using System.Diagnostics;
using PopSim.Core.Inference;

namespace PopSim;

/// <summary>The spread of one figure of a forecast at one date.</summary>
/// <param name="Figure">The figure's name.</param>
/// <param name="Date">The date.</param>
/// <param name="Mean">The mean of the paths.</param>
/// <param name="Lower">The lower quantile.</param>
/// <param name="Median">The median.</param>
/// <param name="Upper">The upper quantile.</param>
public sealed record ForecastBand(string Figure, double Date, double Mean, double Lower, double Median, double Upper);

/// <summary>One figure of one path of a forecast at one date.</summary>
/// <param name="Figure">The figure's name.</param>
/// <param name="Path">The number of the particle from which the path starts, from 0.</param>
/// <param name="Date">The date.</param>
/// <param name="Value">The figure's value.</param>
public sealed record ForecastValue(string Figure, int Path, double Date, double Value);

/// <summary>The tracked figures along one future for each filtered particle. All paths are equally likely.</summary>
public sealed class ForecastResult
{
    private readonly string[] names;
    private readonly Figures[] byDate;

    internal ForecastResult(
        FilterResult filtered,
        double[] dates,
        string[] names,
        Figures[] byDate,
        IReadOnlyList<string> warnings
    )
    {
        Filtered = filtered;
        Dates = dates.AsReadOnly();
        Warnings = warnings;
        this.names = names;
        this.byDate = byDate;
    }

    /// <summary>The pass of the filter from which it starts.</summary>
    public FilterResult Filtered { get; }

    /// <summary>The dates of the forecast.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Dates { get; }

    /// <summary>Whatever the runs warn of.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    private int Count => byDate[0].Values[0].Length;

    /// <summary>For each particle, the figure at each date.</summary>
    public double[][] Paths(string name)
    {
        int figure = Array.IndexOf(names, name);
        if (figure < 0)
            throw new ArgumentException(
                $"No figure '{name}' was tracked. Choose one of {Quoted(names)}, or add it with Forecast.track."
            );
        return
        [
            .. Enumerable.Range(0, Count).Select(path => Array.ConvertAll(byDate, own => own.Values[figure][path])),
        ];
    }

    /// <summary>The range that holds the given share of the paths at each date.</summary>
    public IReadOnlyList<QuantileBand> Bands(string name, double share = 0.9) =>
        Summary.Bands(Paths(name), share, Dates);

    /// <summary>The bands of every figure, as tidy rows.</summary>
    public IReadOnlyList<ForecastBand> BandRows(double share = 0.9) =>
        [
            .. from name in names
            from band in Bands(name, share)
            select new ForecastBand(name, band.Date, band.Mean, band.Lower, band.Median, band.Upper),
        ];

    /// <summary>The paths of every figure, as tidy rows.</summary>
    public IEnumerable<ForecastValue> PathRows() =>
        from name in names
        from path in Paths(name).Index()
        from point in Dates.Zip(path.Item)
        select new ForecastValue(name, path.Index, point.First, point.Second);

    /// <summary>The figures, the span and the number of paths.</summary>
    public override string ToString() =>
        Say($"Forecast of {Quoted(names)} from {Dates[0]} to {Dates[^1]}, on {Count:N0} paths");
}
