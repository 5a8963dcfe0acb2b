using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

/// <summary>Straight lines between knots of age, flat outside them.</summary>
internal sealed class LinearCurve : Curve
{
    private readonly double[] knots;
    private readonly double[] levels;
    private readonly Edges edges;

    public LinearCurve(double[] knots, double[] levels)
        : base(Clocks.Age)
    {
        (this.knots, this.levels, edges) = (knots, levels, new Edges(knots));
        Coverage = Coverage.Whole.WithAge(knots[^1]);
    }

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Level(edges.Rank(origins.Age, time), time - origins.Age);

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        edges.NextDate(origins.Age, time);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to)
    {
        (double first, double last) = Ends(origins.Age, from, to);
        return Math.Max(first, last) * Headroom;
    }

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to)
    {
        (double first, double last) = Ends(origins.Age, from, to);
        return (first + last) / 2 * (to - from);
    }

    [MethodImpl(AggressiveOptimization)]
    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        double budget = stream.NextExponential() / scale;
        for (int rank = edges.Rank(origins.Age, from); from < until; rank++)
        {
            double end = Math.Min(until, edges.DateOf(origins.Age, rank));
            double first = Level(rank, from - origins.Age);
            double last = Level(rank, end - origins.Age);
            double area = (first + last) / 2 * (end - from);
            if (budget < area)
            {
                // The root of first·w + slope·w²/2 = budget, in the form that is stable for a small slope.
                double slope = (last - first) / (end - from);
                return from + (2 * budget / (first + Math.Sqrt(Math.Max(0, (first * first) + (2 * slope * budget)))));
            }
            budget -= area;
            from = end;
        }
        return double.PositiveInfinity;
    }

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        reading.OfAges(origins, edges, from);

    public override string Describe(in Parameters parameters) =>
        Say($"linear({knots.Length} knots from {knots[0]} to {knots[^1]})");

    private (double First, double Last) Ends(double origin, double from, double to)
    {
        int rank = edges.Rank(origin, from);
        return (Level(rank, from - origin), Level(rank, to - origin));
    }

    private double Level(int rank, double age)
    {
        if (rank == 0)
            return levels[0];
        if (rank == knots.Length)
            return levels[^1];
        double share = Math.Clamp((age - knots[rank - 1]) / (knots[rank] - knots[rank - 1]), 0, 1);
        return levels[rank - 1] + (share * (levels[rank] - levels[rank - 1]));
    }
}
