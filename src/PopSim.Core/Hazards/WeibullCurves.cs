namespace PopSim;

/// <summary>A curve built on the Weibull law, zero before age 0.</summary>
internal abstract class WeibullCurve(double shape, double unit) : Curve(Clocks.Age)
{
    protected double Shape => shape;

    protected double Unit => unit;

    public override double NextBreak(in Origins origins, double time) =>
        time < origins.Age ? origins.Age : double.PositiveInfinity;

    protected double HazardAt(double age) => age < 0 ? 0 : shape / unit * Math.Pow(age / unit, shape - 1);

    protected double CumulativeAt(double age) => age <= 0 ? 0 : Math.Pow(age / unit, shape);

    protected double DateAt(double cumulative, double origin, double from) =>
        Math.Max(from, origin + (unit * Math.Pow(cumulative, 1 / shape)));
}

internal sealed class WeibullHazardCurve(double shape, double unit) : WeibullCurve(shape, unit)
{
    public override double At(double parameter, in Origins origins, double time) => HazardAt(time - origins.Age);

    public override double Ceiling(double parameter, in Origins origins, double from, double to) =>
        from < origins.Age ? 0 : HazardAt((Shape > 1 ? to : from) - origins.Age) * Headroom;

    public override double SmoothIntegral(double parameter, in Origins origins, double from, double to) =>
        CumulativeAt(to - origins.Age) - CumulativeAt(from - origins.Age);

    public override double NextEvent(
        double scale,
        double parameter,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    ) =>
        CumulativeAt(from - origins.Age) is < double.PositiveInfinity and double reached
            ? DateAt(reached + (stream.NextExponential() / scale), origins.Age, from)
            : from; // A hazard that overflows leaves no wait.

    public override string Describe(double parameter) => Say($"weibull({Shape:G6}, {Unit:G6})");
}

internal sealed class WeibullDensityCurve(double shape, double unit) : WeibullCurve(shape, unit)
{
    private readonly double mode = shape > 1 ? unit * Math.Pow(1 - (1 / shape), 1 / shape) : 0;

    public override double At(double parameter, in Origins origins, double time) => Density(time - origins.Age);

    public override double Ceiling(double parameter, in Origins origins, double from, double to) =>
        from < origins.Age ? 0 : Density(Math.Clamp(mode, from - origins.Age, to - origins.Age)) * Headroom;

    public override double SmoothIntegral(double parameter, in Origins origins, double from, double to)
    {
        double reached = CumulativeAt(from - origins.Age);
        double left = Math.Exp(-reached);
        return left == 0 ? 0 : -left * NearZero.ExpMinusOne(reached - CumulativeAt(to - origins.Age));
    }

    public override double NextEvent(
        double scale,
        double parameter,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        double reached = CumulativeAt(from - origins.Age);
        double shareOfRest = stream.NextExponential() / scale * Math.Exp(reached);
        return shareOfRest < 1
            ? DateAt(reached - NearZero.LogOnePlus(-shareOfRest), origins.Age, from)
            : double.PositiveInfinity;
    }

    public override string Describe(double parameter) => Say($"weibullDensity({Shape:G6}, {Unit:G6})");

    private double Density(double age)
    {
        double survival = Math.Exp(-CumulativeAt(age));
        return survival == 0 ? 0 : HazardAt(age) * survival;
    }
}
