using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Demography;

namespace PopSim;

/// <summary>
/// The model log m(x, t) = α(x) + β(x)·κ(t), fitted to Poisson deaths, with Σκ = 0 and Σβ = 1. The period index κ is
/// forecast as a random walk with drift, from its fitted last value.
/// </summary>
public sealed class LeeCarter
{
    // The last class of a fit that reaches this age is open, as that of a published table is.
    private const double OpenAge = 100;

    private readonly double[] ages;
    private readonly double[] years;
    private readonly double[] alpha;
    private readonly double[] beta;
    private readonly double[] kappa;
    private readonly RandomWalk walk;
    private readonly (Matrix<double> Deaths, Matrix<double> Exposure)[] groups;
    private readonly int group;

    private LeeCarter(
        double[] ages,
        double[] years,
        (Matrix<double>, Matrix<double>)[] groups,
        int group,
        LeeCarterFit fit
    )
    {
        this.ages = ages;
        this.years = years;
        this.groups = groups;
        this.group = group;
        Range own = (group * ages.Length)..((group + 1) * ages.Length);
        alpha = fit.Alpha[own];
        beta = fit.Beta[own];
        kappa = fit.Kappa;
        Deviance = fit.Deviance(own);
        walk = new RandomWalk(kappa);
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
    public double Drift => walk.Drift[0];

    /// <summary>The standard deviation of its steps.</summary>
    public double Volatility => Math.Sqrt(walk.Covariance[0, 0]);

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
        double[] rows = Require.Increasing(ages, "The ages");
        double[] columns = Require.Increasing(years, "The years");
        (Matrix<double>, Matrix<double>)[] data = [.. groups.Select(own => (own.Deaths.Clone(), own.Exposure.Clone()))];
        var fit = new LeeCarterFit(rows, columns, data);
        return [.. data.Select((_, group) => new LeeCarter(rows, columns, data, group, fit))];
    }

    /// <summary>
    /// The fit to deaths drawn afresh, each cell Poisson about what was seen. Groups that were fitted together are fitted
    /// together again, so give each of them a generator with the same seed.
    /// </summary>
    public LeeCarter Bootstrap(Rng rng)
    {
        (Matrix<double>, Matrix<double>)[] data = Array.ConvertAll(groups, own =>
            (MortalityData.Resampled(rng, own.Deaths), own.Exposure)
        );
        return new LeeCarter(ages, years, data, group, new LeeCarterFit(ages, years, data));
    }

    /// <summary>Mortality over the next periods, on the drift.</summary>
    public Hazard CentralHazard(int periods) => Forecast(CentralIndex(periods));

    /// <summary>Mortality for one replicate: bootstrapped parameters, then an uncertain drift, then a random path.</summary>
    public Hazard RandomHazard(Rng rng, int periods)
    {
        LeeCarter refitted = Bootstrap(rng);
        return refitted.Forecast(refitted.RandomIndexWithUncertainDrift(rng, periods));
    }

    /// <summary>The period index over the next periods, on its drift.</summary>
    public double[] CentralIndex(int periods) => Only(walk.Central(periods));

    /// <summary>One random path of the period index over the next periods. Drift and volatility are taken as known.</summary>
    public double[] RandomIndex(Rng rng, int periods) => Only(walk.Draw(rng, periods, isDriftUncertain: false));

    /// <summary>The same, with a drift that is drawn for the path from the law of its estimate.</summary>
    public double[] RandomIndexWithUncertainDrift(Rng rng, int periods) =>
        Only(walk.Draw(rng, periods, isDriftUncertain: true));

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
        Hazard table = Hazard.Table(ages, MortalityData.PeriodsAfter(years, path.Length), rates);
        double end = ages[^1] + (ages.Length > 1 ? ages[^1] - ages[^2] : 1);
        string lack = Say(
            $"The Lee–Carter fit has no rates from age {end}. Fit the ages up to 99 or more, or say what follows with Hazard.splice {end:0.0###} fitted older."
        );
        return end >= OpenAge ? table : Hazard.Splice(end, table, Hazard.Unknown(lack));
    }

    /// <summary>The range fitted.</summary>
    public override string ToString() =>
        Say($"Lee–Carter fit of ages {ages[0]} to {ages[^1]} over {years[0]} to {years[^1]}");

    private static double[] Only(Vector<double>[] path) => Array.ConvertAll(path, indexes => indexes[0]);
}
