using MathNet.Numerics.Distributions;

namespace PopSim.Core.Hazards;

/// <summary>The hazard of a continuous Math.NET distribution. Its own source of random numbers is never used.</summary>
internal sealed class DistributionCurve : LawCurve
{
    private readonly IContinuousDistribution law;
    private readonly Wait wait;
    private readonly double cumulativeAtTail;

    public DistributionCurve(IContinuousDistribution law)
    {
        this.law = law;
        try
        {
            wait = new Wait(law);
        }
        catch (NotSupportedException error)
        {
            throw new ArgumentException(
                $"The distribution {law} does not give its density and distribution function. Use Hazard.ofFunction with a bound.",
                error
            );
        }
        cumulativeAtTail = wait.Cumulative(wait.TailStart);
    }

    // The break before the tail keeps bounds from being sought there for lives that will never reach it.
    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        time < origins.Age + wait.First ? origins.Age + wait.First
        : time < origins.Age + wait.TailStart ? origins.Age + wait.TailStart
        : double.PositiveInfinity;

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        time < origins.Age + wait.First ? 0 : Rate(parameters, Math.Max(time - origins.Age, wait.First));

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        from < origins.Age + wait.First ? 0 : base.Ceiling(parameters, origins, from, to);

    public override string Describe(in Parameters parameters) => $"hazard of {law}";

    protected override double Rate(in Parameters parameters, double age) => OverSurvival(wait.LogDensity(age), age);

    protected override double Cumulative(in Parameters parameters, double age) => wait.Cumulative(age);

    protected override double Largest(in Parameters parameters, double from, double to)
    {
        (from, to) = (Math.Max(from, wait.First), Math.Max(to, wait.First));
        double peak = Math.Max(wait.LogDensity(from), wait.LogDensity(to));
        if (from < wait.Mode && wait.Mode < to)
            peak = Math.Max(peak, wait.LogDensity(wait.Mode));
        return OverSurvival(peak, to) * (1 + 1e-6);
    }

    // The horizon may lie far in the tail, where the search would be slow to start from.
    protected override double AgeAt(in Parameters parameters, double target, double low, double high) =>
        base.AgeAt(parameters, target, low, target <= cumulativeAtTail ? Math.Min(high, wait.TailStart) : high);

    // Where nobody survives, by the range or by underflow, the hazard is infinite.
    private double OverSurvival(double logDensity, double age) =>
        wait.Cumulative(age) is < double.PositiveInfinity and var reached
            ? Math.Exp(logDensity + reached)
            : double.PositiveInfinity;
}
