using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

/// <summary>The density of the Weibull law as a rate, zero before age 0.</summary>
internal sealed class WeibullDensityCurve(double shape, double unit) : Curve(Clocks.Age)
{
    private readonly double mode = shape > 1 ? unit * Math.Pow(1 - (1 / shape), 1 / shape) : 0;

    public override double At(in Parameters parameters, in Origins origins, double time) => Density(time - origins.Age);

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        time < origins.Age ? origins.Age : double.PositiveInfinity;

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        from < origins.Age ? 0 : Density(Math.Clamp(mode, from - origins.Age, to - origins.Age)) * Headroom;

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to)
    {
        double reached = CumulativeAt(from - origins.Age);
        double left = Math.Exp(-reached);
        return left == 0 ? 0 : -left * NearZero.ExpMinusOne(reached - CumulativeAt(to - origins.Age));
    }

    public override double NextEvent(
        double scale,
        in Parameters parameters,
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

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        reading.OfWait(origins, from);

    public override string Describe(in Parameters parameters) => Say($"weibullDensity({shape:G6}, {unit:G6})");

    private double Density(double age)
    {
        double survival = Math.Exp(-CumulativeAt(age));
        return survival == 0 ? 0 : HazardAt(age) * survival;
    }

    private double HazardAt(double age) => age < 0 ? 0 : shape / unit * Math.Pow(age / unit, shape - 1);

    private double CumulativeAt(double age) => age <= 0 ? 0 : Math.Pow(age / unit, shape);

    private double DateAt(double cumulative, double origin, double from) =>
        Math.Max(from, origin + (unit * Math.Pow(cumulative, 1 / shape)));
}
