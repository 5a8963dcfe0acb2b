namespace PopSim;

/// <summary>The integral of a curve that has no closed form, on a range that holds no break.</summary>
internal static class CurveQuadrature
{
    private const double Tolerance = 1e-10;
    private const int PanelsPerUnit = 5;
    private const int MostPanels = 256 * PanelsPerUnit;

    public static double Integrate(Curve curve, double parameter, in Origins origins, double from, double to)
    {
        if (curve.Ceiling(parameter, origins, from, from) < double.PositiveInfinity)
            return InPanels(curve, parameter, origins, from, to);

        // A pole holds much of its area closer than dates such as 2020 can tell, so time is counted from it instead.
        // That can move breaks by a rounding, and the ends move with them.
        var local = new Origins(origins.Age - from, origins.Time - from, origins.Duration - from);
        double slack = 4 * Spacing.At(Math.Max(Math.Abs(from), Math.Abs(origins.Age)));
        double start = 0;
        double next = curve.NextBreak(local, -slack);
        while (next <= slack)
        {
            start = next;
            next = curve.NextBreak(local, start);
        }
        return InPanels(curve, parameter, local, start, Math.Min(to - from, next));
    }

    private static double InPanels(Curve curve, double parameter, Origins origins, double from, double to)
    {
        Func<double, double> rate = time => curve.At(parameter, origins, time);
        if (!curve.CallsUser)
        {
            return Quadrature.Integrate(rate, from, to, Tolerance, (start, end) =>
                curve.Ceiling(parameter, origins, start, end)
            );
        }

        // Quadrature sees a user's function only at its nodes, and could step over a whole class of ages.
        int panels = (int)Math.Clamp(Math.Ceiling(PanelsPerUnit * (to - from)), 1, MostPanels);
        double Edge(int panel) => panel == panels ? to : from + ((to - from) * panel / panels);
        return Enumerable
            .Range(0, panels)
            .Sum(panel => Quadrature.Integrate(rate, Edge(panel), Edge(panel + 1), Tolerance));
    }
}
