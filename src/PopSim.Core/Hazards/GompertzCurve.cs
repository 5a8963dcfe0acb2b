namespace PopSim;

/// <summary>e^(β·age), where the parameter is β, not zero.</summary>
internal sealed class GompertzCurve() : Curve(Clocks.Age)
{
    public static readonly GompertzCurve Instance = new();

    public override double At(double parameter, in Origins origins, double time) =>
        Math.Exp(parameter * (time - origins.Age));

    public override double Ceiling(double parameter, in Origins origins, double from, double to) =>
        At(parameter, origins, parameter > 0 ? to : from) * Headroom;

    public override double SmoothIntegral(double parameter, in Origins origins, double from, double to) =>
        At(parameter, origins, parameter > 0 ? to : from)
        * NearZero.ExpMinusOne(-Math.Abs(parameter) * (to - from))
        / -Math.Abs(parameter);

    [MethodImpl(AggressiveOptimization)]
    public override double NextEvent(
        double scale,
        double parameter,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        // Solves rate·(e^(β·wait) - 1)/β = draw.
        double exponent = parameter * (from - origins.Age);
        double drawn = stream.NextExponential() * parameter / scale;
        if (exponent > 709)
            throw RateFault.Unbounded(new Hazard(this, scale, parameter, 0));
        double growth = drawn * Math.Exp(-exponent);
        if (!(growth > -1))
            return double.PositiveInfinity; // A falling hazard has a finite integral.
        double logarithm =
            Math.Abs(growth) < 1e-4 ? growth * (1 - (growth * (0.5 - (growth / 3))))
            : double.IsFinite(growth) ? Math.Log(1 + growth)
            : Math.Log(drawn) - exponent;
        return from + (logarithm / parameter);
    }

    public override string Describe(double parameter) => Say($"exp({parameter:G6} x)");
}
