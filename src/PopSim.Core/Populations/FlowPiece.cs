namespace PopSim.Core.Populations;

/// <summary>
/// A stretch of a flowing variable's path: the polynomial through its values at five evenly spaced dates. Where the path
/// was not kept, the three inner values are NaN.
/// </summary>
internal readonly record struct FlowPiece(
    double From,
    double To,
    double First,
    double Early,
    double Middle,
    double Late,
    double Last
)
{
    /// <summary>How far a quartic can stray between five even nodes, for each unit by which it strays at them.</summary>
    private const double Overshoot = 2.21;

    public bool IsKept => !double.IsNaN(Middle);

    /// <summary>The same stretch, of which only the ends are known.</summary>
    public FlowPiece Ends() => this with { Early = double.NaN, Middle = double.NaN, Late = double.NaN };

    /// <summary>The date of a node from 0 to 4.</summary>
    public double DateOf(int node) => node == 4 ? To : From + (node * (To - From) / 4);

    /// <summary>Its last value from its end on. NaN where it is not known.</summary>
    public double At(double date)
    {
        if (date >= To)
            return Last;
        if (date <= From)
            return First;
        double x = 4 * (date - From) / (To - From);
        (double a, double b, double c, double d) = Differences();
        return First + (x * (a + ((x - 1) * (b + ((x - 2) * (c + ((x - 3) * d)))))));
    }

    public bool RisesAt(double date)
    {
        double x = 4 * (date - From) / (To - From);
        (double a, double b, double c, double d) = Differences();
        return a + (b * ((2 * x) - 1)) + (c * ((3 * x * (x - 2)) + 2)) + (d * ((x * ((x * ((4 * x) - 18)) + 22)) - 6))
            > 0;
    }

    public FlowPiece Until(double date) => date >= To ? this : Across(this, date);

    /// <summary>One piece for this and the next, and the most by which it departs from them, as a share of their values.</summary>
    public FlowPiece Joined(in FlowPiece next, out double error)
    {
        FlowPiece both = Across(next, next.To);
        error = Overshoot * Math.Max(both.DepartureFrom(this), both.DepartureFrom(next));
        return both;
    }

    private FlowPiece Across(in FlowPiece next, double end)
    {
        double quarter = (end - From) / 4;
        Span<double> inner = stackalloc double[3];
        for (int node = 1; node <= inner.Length; node++)
        {
            double date = From + (node * quarter);
            inner[node - 1] = date <= To ? At(date) : next.At(date);
        }
        return new(From, end, First, inner[0], inner[1], inner[2], next.At(end));
    }

    private double DepartureFrom(in FlowPiece part)
    {
        ReadOnlySpan<double> values = [part.First, part.Early, part.Middle, part.Late, part.Last];
        double most = 0;
        double least = double.PositiveInfinity;
        for (int node = 0; node < values.Length; node++)
        {
            most = Math.Max(most, Math.Abs(At(part.DateOf(node)) - values[node]));
            least = Math.Min(least, Math.Abs(values[node]));
        }
        return most == 0 ? 0 : most / least;
    }

    // The coefficients of Newton's form.
    private (double, double, double, double) Differences()
    {
        (double a, double b, double c, double d) = (Early - First, Middle - Early, Late - Middle, Last - Late);
        (b, c, d) = (b - a, c - b, d - c);
        (c, d) = (c - b, d - c);
        return (a, b / 2, c / 6, (d - c) / 24);
    }
}
