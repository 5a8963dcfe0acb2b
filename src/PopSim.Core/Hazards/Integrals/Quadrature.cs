namespace PopSim.Core.Hazards;

/// <summary>
/// Integrals of functions that are never negative, which either meet their tolerance or fail. Math.NET's adaptive
/// routine returns whatever it has at its last level, and its test of the error depends on the unit of time.
/// </summary>
internal static class Quadrature
{
    private const int MostPanels = 50_000;

    /// <summary>Enough to see a smooth peak that is too wide to count as a pulse.</summary>
    private const int PanelsPerUnit = 5;

    /// <summary>The relative error that passes once refining has to stop, as it does on a function of single precision.</summary>
    private const double LastResort = 1e-6;

    /// <summary>The integral on [from, to), to a relative tolerance or as closely as the spacing of doubles allows.</summary>
    /// <param name="function">It is read only on [from, to).</param>
    /// <param name="from">The start.</param>
    /// <param name="to">The end.</param>
    /// <param name="tolerance">The relative error wanted.</param>
    /// <param name="ceiling">A bound on any range, if one is known. It reveals a peak that lies between the nodes.</param>
    public static double Integrate(
        Func<double, double> function,
        double from,
        double to,
        double tolerance,
        Func<double, double, double>? ceiling = null
    )
    {
        if (!(from < to))
            return 0;
        var whole = Panel.Of(function, from, to, ceiling);
        return whole.Error <= tolerance * whole.Area ? whole.Area : Refine(function, whole, tolerance, ceiling);
    }

    /// <summary>The same for a user's function, given the dates of its <see cref="Pulses"/> in order.</summary>
    public static double Between(
        Func<double, double> function,
        double from,
        double to,
        List<double> pulses,
        double tolerance
    )
    {
        double sum = 0;
        foreach (double end in pulses.Append(to))
        {
            if (!(from < end && end <= to))
                continue;
            sum += InPanels(function, from, end, PanelsFor(end - from, PanelsPerUnit), tolerance);
            from = end;
        }
        return sum;
    }

    /// <summary>The panels to start from for a user's function, which is seen only at nodes and could hide a class of ages.</summary>
    public static int PanelsFor(double length, int perUnit) =>
        (int)Math.Clamp(Math.Ceiling(perUnit * length), 1, 256 * perUnit);

    /// <summary>As <see cref="Integrate"/>, over so many equal panels.</summary>
    public static double InPanels(
        Func<double, double> function,
        double from,
        double to,
        int panels,
        double tolerance,
        Func<double, double, double>? ceiling = null
    )
    {
        double Edge(int panel) => panel == panels ? to : from + ((to - from) * panel / panels);
        double sum = 0;
        for (int panel = 0; panel < panels; panel++)
            sum += Integrate(function, Edge(panel), Edge(panel + 1), tolerance, ceiling);
        return sum;
    }

    /// <summary>The same for a function that may be infinite at <paramref name="from"/>, which should be near zero.</summary>
    public static double FromPole(
        Func<double, double> function,
        double from,
        double to,
        double tolerance,
        Func<double, double, double>? ceiling
    )
    {
        if (!(from < to))
            return 0;

        // Near a pole like x^p, the areas of stretches that halve towards it form a geometric series, whose rest is
        // known. Further out, a series that seems settled can still hide a peak.
        double near = 1e-9 * Math.Min(1, to - from);
        double shortest = Math.Max(1e-200, 1e6 * Spacing.At(from));
        double sum = 0;
        double previousArea = double.NaN;
        double ratio = double.NaN;
        double estimate = double.NaN;
        double change = double.NaN;
        for (double length = to - from; length > shortest && sum < double.PositiveInfinity; length /= 2)
        {
            double area = Integrate(function, from + (length / 2), from + length, tolerance, ceiling);
            sum += area;
            ratio = area == 0 ? 0 : area / previousArea;
            previousArea = area;
            double next = ratio < 1 ? sum + (area * ratio / (1 - ratio)) : double.NaN;
            double previousChange = change;
            change = Math.Abs(next - estimate);
            estimate = next;
            if (length < near && Math.Max(change, previousChange) <= tolerance * estimate)
                return estimate;
        }
        if (sum == double.PositiveInfinity || ratio > 1 - 1e-9)
            return double.PositiveInfinity;
        return change <= LastResort * estimate ? estimate : throw Unsettled(from, to);
    }

    // Halves the panel with the largest error until the errors together are small enough.
    private static double Refine(
        Func<double, double> function,
        Panel whole,
        double tolerance,
        Func<double, double, double>? ceiling
    )
    {
        var panels = new PriorityQueue<Panel, double>();
        panels.Enqueue(whole, -whole.Error);
        while (true)
        {
            // Summed afresh, since a running total would keep the rounding of the first, huge errors.
            double area = 0;
            double error = 0;
            foreach ((Panel panel, _) in panels.UnorderedItems)
            {
                area += panel.Area;
                error += panel.Error;
            }
            if (error <= tolerance * area)
                return area;
            if (panels.Count > MostPanels || double.IsNaN(error))
                return error <= LastResort * area ? area : throw Unsettled(whole.From, whole.To);

            for (int splits = 1 + (panels.Count / 8); splits > 0 && panels.Peek().Error > 0; splits--)
            {
                Panel worst = panels.Dequeue();
                double middle = worst.From + ((worst.To - worst.From) / 2);
                var early = Panel.Of(function, worst.From, middle, ceiling);
                var late = Panel.Of(function, middle, worst.To, ceiling);
                panels.Enqueue(early, -early.Error);
                panels.Enqueue(late, -late.Error);
            }
        }
    }

    private static ModelFault Unsettled(double from, double to) =>
        new(
            Say($"The integral of the rate from {from} to {to} does not settle to six digits. ")
                + "Write a rate that jumps or swings very often as steps or linear pieces, shift one that is infinite "
                + "at zero by a little, or integrate over shorter ranges."
        );
}
