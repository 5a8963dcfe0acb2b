using MathNet.Numerics.Distributions;

namespace PopSim;

/// <summary>The hazard of a continuous Math.NET distribution. Its own source of random numbers is never used.</summary>
internal sealed class DistributionCurve : LawCurve
{
    // Below this survival, one minus the distribution function has too few digits, and the density is integrated instead.
    private const double SmallSurvival = 1e-5;

    private readonly IContinuousDistribution law;
    private readonly double first;
    private readonly double last;
    private readonly double mode;
    private readonly double logSurvivalAtZero;

    public DistributionCurve(IContinuousDistribution law)
    {
        this.law = law;
        first = Math.Max(law.Minimum, 0);
        last = law.Maximum;
        if (!(last > first))
            throw new ArgumentException(
                $"The distribution {law} has no range of positive values. Give the law of a waiting time, or use Hazard.exactly for a fixed one."
            );
        try
        {
            mode = law.Mode;
            logSurvivalAtZero = LogSurvival(0);
        }
        catch (NotSupportedException error)
        {
            throw new ArgumentException(
                $"The distribution {law} does not give its mode, density and distribution function. Use Hazard.ofFunction with a bound.",
                error
            );
        }
    }

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        time < origins.Age + first ? origins.Age + first : double.PositiveInfinity;

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        time < origins.Age + first ? 0 : Rate(parameters, Math.Max(time - origins.Age, first));

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        from < origins.Age + first ? 0 : base.Ceiling(parameters, origins, from, to);

    public override string Describe(in Parameters parameters) => $"hazard of {law}";

    protected override double Rate(in Parameters parameters, double age) =>
        age >= last ? double.PositiveInfinity : Math.Exp(LogDensity(age) - LogSurvival(age));

    protected override double Cumulative(in Parameters parameters, double age) => logSurvivalAtZero - LogSurvival(age);

    // Math.NET's densities have one peak, or theirs at the ends.
    protected override double Largest(in Parameters parameters, double from, double to)
    {
        if (to >= last)
            return double.PositiveInfinity;
        double peak = Math.Max(LogDensity(Math.Max(from, first)), LogDensity(Math.Max(to, first)));
        if (from < mode && mode < to)
            peak = Math.Max(peak, LogDensity(mode));
        return Math.Exp(peak - LogSurvival(to)) * (1 + 1e-6);
    }

    private double LogDensity(double age) => age < first || age > last ? double.NegativeInfinity : law.DensityLn(age);

    private double LogSurvival(double age)
    {
        if (age <= law.Minimum || age >= last)
            return age >= last ? double.NegativeInfinity : 0;
        double ended = law.CumulativeDistribution(age);
        if (ended < 1 - SmallSurvival)
            return NearZero.LogOnePlus(-ended);
        double here = LogDensity(age);
        return double.IsFinite(here) ? here + Math.Log(TailOverDensity(age, here)) : double.NegativeInfinity;
    }

    // In stretches that double, from one over which the density hardly falls.
    private double TailOverDensity(double age, double here)
    {
        double Relative(double later) => Math.Exp(LogDensity(later) - here);
        double length = Math.Min(Math.Max(age, 1), (last - age) / 2);
        while (Relative(age + length) < 0.1 && age + (length / 4) > age)
            length /= 4;
        double sum = 0;
        for (double from = age, part = 1; part > 1e-13 * sum && from < last && from < 1e300; length *= 2)
        {
            double to = Math.Min(from + length, last);
            part = MathNet.Numerics.Integrate.DoubleExponential(
                later => later < last ? Relative(later) : 0,
                from,
                to,
                1e-12 * (to - from) * Relative(from)
            );
            sum += part;
            from = to;
        }
        return sum;
    }
}
