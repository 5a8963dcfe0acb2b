using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace PopSim;

/// <summary>
/// The model log m(x, t) = α(x) + β(x)·κ(t), fitted to Poisson deaths, with Σκ = 0 and Σβ = 1. The period index κ is
/// forecast as a random walk with drift, from its fitted last value.
/// </summary>
public sealed class LeeCarter
{
    private readonly double[] ages;
    private readonly double[] years;
    private readonly double[] alpha;
    private readonly double[] beta;
    private readonly double[] kappa;

    private LeeCarter(double[] ages, double[] years, double[] alpha, double[] beta, double[] kappa, double deviance)
    {
        (this.ages, this.years, this.alpha, this.beta, this.kappa, Deviance) = (
            ages,
            years,
            alpha,
            beta,
            kappa,
            deviance
        );
        (Drift, Volatility) = kappa.Zip(kappa.Skip(1), (earlier, later) => later - earlier).MeanStandardDeviation();
    }

    /// <summary>The lowest age of each class.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Ages => ages.AsReadOnly();

    /// <summary>The start of each fitted period.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Years => years.AsReadOnly();

    /// <summary>The mean log rate at each age.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Alpha => alpha.AsReadOnly();

    /// <summary>Each age's response to the period index.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Beta => beta.AsReadOnly();

    /// <summary>The fitted period index.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Kappa => kappa.AsReadOnly();

    /// <summary>The Poisson deviance of the fit.</summary>
    public double Deviance { get; }

    /// <summary>The mean step of the period index.</summary>
    public double Drift { get; }

    /// <summary>The standard deviation of its steps.</summary>
    public double Volatility { get; }

    /// <summary>Fits matrices with a row for each age and a column for each year. Cells without exposure count for nothing.</summary>
    public static LeeCarter Fit(
        IEnumerable<double> ages,
        IEnumerable<double> years,
        Matrix<double> deaths,
        Matrix<double> exposure
    ) => FitGroups(ages, years, [(deaths, exposure)])[0];

    /// <summary>Fits groups that each have their own α and β but share one period index. Σβ is 1 on average over groups.</summary>
    public static IReadOnlyList<LeeCarter> FitGroups(
        IEnumerable<double> ages,
        IEnumerable<double> years,
        IEnumerable<(Matrix<double> Deaths, Matrix<double> Exposure)> groups
    )
    {
        (double[] rows, double[] columns) = (
            Require.Increasing(ages, "The ages"),
            Require.Increasing(years, "The years")
        );
        var fit = new LeeCarterFit(rows, columns, [.. groups]);
        return
        [
            .. Enumerable
                .Range(0, fit.Alpha.Length / rows.Length)
                .Select(group => (group * rows.Length)..((group + 1) * rows.Length))
                .Select(own => new LeeCarter(
                    rows,
                    columns,
                    fit.Alpha[own],
                    fit.Beta[own],
                    fit.Kappa,
                    fit.Deviance(own)
                )),
        ];
    }

    /// <summary>The period index over the next periods, on its drift.</summary>
    public double[] CentralIndex(int periods) => Walk(periods, () => Drift);

    /// <summary>One random path of the period index over the next periods. Drift and volatility are taken as known.</summary>
    public double[] RandomIndex(Rng rng, int periods) => Walk(periods, () => rng.Normal(Drift, Volatility));

    /// <summary>
    /// Mortality by age and calendar year under a path of the index, from the period after the last one fitted.
    /// Give groups that were fitted together the same path.
    /// </summary>
    public Hazard Forecast(IEnumerable<double> index)
    {
        double[] path = [.. index];
        double[,] rates = new double[ages.Length, path.Length];
        for (int age = 0; age < ages.Length; age++)
        {
            for (int period = 0; period < path.Length; period++)
                rates[age, period] = Math.Exp(alpha[age] + (beta[age] * path[period]));
        }
        return Hazard.Table(
            ages,
            path.Select((_, period) => years[^1] + ((period + 1) * (years[1] - years[0]))),
            rates
        );
    }

    /// <summary>The range fitted.</summary>
    public override string ToString() =>
        Say($"Lee–Carter fit of ages {ages[0]} to {ages[^1]} over {years[0]} to {years[^1]}");

    private double[] Walk(int periods, Func<double> step)
    {
        double[] path = new double[Require.AtLeast(1, periods, "The number of periods to forecast")];
        for (int period = 0; period < periods; period++)
            path[period] = (period == 0 ? kappa[^1] : path[period - 1]) + step();
        return path;
    }
}
