namespace PopSim.Core.Hazards;

/// <summary>The integral of a curve that has no closed form, on a range that holds no break.</summary>
internal static class CurveQuadrature
{
    private const double Tolerance = 1e-10;

    public static double Integrate(Curve curve, in Parameters parameters, in Origins origins, double from, double to)
    {
        if (curve.Ceiling(parameters, origins, from, to) < double.PositiveInfinity)
            return InPanels(curve, parameters, origins, from, to, mayHavePole: false);

        // A pole holds much of its area closer than dates such as 2020 can tell, so time is counted from it instead.
        // That can move breaks by a rounding, and the ends move with them.
        var local = new Origins(origins.Age - from, origins.Time - from, origins.Duration - from);
        double slack = Spacing.Rounding(from, origins.Age);
        double start = 0;
        double next = curve.NextBreak(parameters, local, -slack);
        while (next <= slack)
        {
            start = next;
            next = curve.NextBreak(parameters, local, start);
        }
        return InPanels(curve, parameters, local, start, Math.Min(to - from, next), mayHavePole: true);
    }

    private static double InPanels(
        Curve curve,
        Parameters parameters,
        Origins origins,
        double from,
        double to,
        bool mayHavePole
    )
    {
        Func<double, double> rate = time => curve.At(parameters, origins, time);
        if (!curve.CallsUser)
        {
            double Ceiling(double start, double end) => curve.Ceiling(parameters, origins, start, end);
            return mayHavePole
                ? Quadrature.FromPole(rate, from, to, Tolerance, Ceiling)
                : Quadrature.Integrate(rate, from, to, Tolerance, Ceiling);
        }
        List<double> pulses = [];
        curve.AddPulses(parameters, origins, from, to, pulses);
        pulses.Sort();
        double first = mayHavePole ? pulses.FirstOrDefault(to) : from;
        return Quadrature.FromPole(rate, from, first, Tolerance, null)
            + Quadrature.Between(rate, first, to, pulses, Tolerance);
    }
}
