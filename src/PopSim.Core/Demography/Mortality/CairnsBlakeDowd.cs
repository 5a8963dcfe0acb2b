using System.Diagnostics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Demography;

namespace PopSim;

/// <summary>
/// The model logit q(x, t) = κ1(t) + κ2(t)·(x − the mean age), for old ages. Deaths are binomial among the central
/// exposure plus half the deaths. The two indexes are forecast as a random walk with drift.
/// </summary>
public sealed class CairnsBlakeDowd
{
    private const int OldestAge = 120;

    private readonly double[] ages;
    private readonly double[] years;
    private readonly Matrix<double> deaths;
    private readonly Matrix<double> exposure;
    private readonly double[] level;
    private readonly double[] slope;
    private readonly RandomWalk walk;

    private CairnsBlakeDowd(double[] ages, double[] years, Matrix<double> deaths, Matrix<double> exposure)
    {
        MortalityData.Check(ages, years, [(deaths, exposure)]);
        if (ages.Length < 2 || ages.Zip(ages.Skip(1)).Any(pair => pair.Second != pair.First + 1))
            throw new ArgumentException(
                "The Cairns–Blake–Dowd model needs two or more single years of age, without a gap. Give those, or use Lee–Carter."
            );
        this.ages = ages;
        this.years = years;
        this.deaths = deaths;
        this.exposure = exposure;
        MeanAge = ages.Average();
        Vector<double>[] fits = [.. years.Select((_, year) => FitYear(year))];
        level = Array.ConvertAll(fits, fit => fit[0]);
        slope = Array.ConvertAll(fits, fit => fit[1]);
        walk = new RandomWalk(level, slope);
    }

    /// <summary>The start of each fitted period.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Years => years.AsReadOnly();

    /// <summary>The mean of the fitted ages.</summary>
    public double MeanAge { get; }

    /// <summary>The logit of the probability of death at the mean age, in each period.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Kappa1 => level.AsReadOnly();

    /// <summary>Its rise with each year of age, in each period.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Kappa2 => slope.AsReadOnly();

    /// <summary>The mean step of each index.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public Vector<double> Drift => walk.Drift.Clone();

    /// <summary>The covariance of their steps.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public Matrix<double> Covariance => walk.Covariance.Clone();

    /// <summary>Fits deaths and central exposures, with a row for each single year of age and a column for each year.</summary>
    public static CairnsBlakeDowd Fit(
        IEnumerable<double> ages,
        IEnumerable<double> years,
        Matrix<double> deaths,
        Matrix<double> exposure
    ) =>
        new(
            Require.Increasing(ages, "The ages"),
            Require.Increasing(years, "The years"),
            deaths.Clone(),
            exposure.Clone()
        );

    /// <summary>The fit to deaths drawn afresh, each cell Poisson about what was seen.</summary>
    public CairnsBlakeDowd Bootstrap(Rng rng) => new(ages, years, MortalityData.Resampled(rng, deaths), exposure);

    /// <summary>Mortality by age and calendar year on the drift, from the period after the last one fitted. The line goes on to age 120.</summary>
    public Hazard CentralHazard(int periods) => Forecast(walk.Central(periods));

    /// <summary>The same for one replicate: bootstrapped parameters, then an uncertain drift, then a random path.</summary>
    public Hazard RandomHazard(Rng rng, int periods) =>
        Forecast(Bootstrap(rng).walk.Draw(rng, periods, isDriftUncertain: true));

    /// <summary>The range fitted.</summary>
    public override string ToString() =>
        Say($"Cairns–Blake–Dowd fit of ages {ages[0]} to {ages[^1]} over {years[0]} to {years[^1]}");

    private Hazard Forecast(Vector<double>[] path)
    {
        double[] all = Generate.LinearRange(ages[0], 1, Math.Max(OldestAge, ages[^1]));
        Matrix<double> rates = Matrix<double>.Build.Dense(all.Length, path.Length, (age, period) =>
            NearZero.LogOnePlus(Math.Exp(path[period][0] + (path[period][1] * (all[age] - MeanAge))))
        );
        return Hazard.Table(all, MortalityData.PeriodsAfter(years, path.Length), rates.ToArray());
    }

    // Newton's method on a logistic regression, from the year's crude level.
    private Vector<double> FitYear(int year)
    {
        Vector<double> lived = exposure.Column(year);
        Vector<double> dead = deaths.Column(year).Map2((count, time) => time > 0 ? count : 0, lived, Zeros.Include);
        Vector<double> atRisk = lived + (dead / 2);
        Matrix<double> design = Matrix<double>.Build.Dense(ages.Length, 2, (age, index) =>
            index == 0 ? 1 : ages[age] - MeanAge
        );
        Vector<double> fit = Vector<double>.Build.Dense([Math.Log(dead.Sum() / (atRisk.Sum() - dead.Sum())), 0]);
        for (int round = 0; round < 100 && fit.All(double.IsFinite); round++)
        {
            Vector<double> q = (design * fit).Map(SpecialFunctions.Logistic, Zeros.Include);
            Vector<double> variances = atRisk.PointwiseMultiply(q).PointwiseMultiply(1 - q);
            Matrix<double> information = design.TransposeThisAndMultiply(
                Matrix<double>.Build.DiagonalOfDiagonalVector(variances) * design
            );
            Vector<double> step = information.Solve(
                design.TransposeThisAndMultiply(dead - atRisk.PointwiseMultiply(q))
            );
            double largest = (design * step).InfinityNorm();
            if (largest < 1e-11)
                return fit;
            fit += step / Math.Max(1, largest); // A change of over 1 in a logit may overshoot.
        }
        throw new ArgumentException(
            Say(
                $"The Cairns–Blake–Dowd fit of {years[year]} does not converge. Fit years with deaths at two ages or more."
            )
        );
    }
}
