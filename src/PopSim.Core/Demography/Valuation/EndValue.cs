namespace PopSim.Core.Demography;

/// <summary>
/// Integrates a discount against the fall of a survival curve. It never reads the hazard, so no pole or pulse of that can
/// lie unseen between its points.
/// </summary>
internal static class EndValue
{
    private const double Tolerance = 1e-11;
    private const double Finest = 1e-12;

    /// <summary>The value of 1, paid for an end between two terms.</summary>
    public static double Between(Point first, Point last, Func<double, Point> at)
    {
        Point middle = at((first.Term + last.Term) / 2);
        double factor = Math.Max(middle.Factor, Math.Max(first.Factor, last.Factor));

        // The second term is the rounding of the chances.
        double allowed =
            factor * ((Tolerance * Math.Abs(first.Surviving - last.Surviving)) + (1e-16 * first.Surviving));
        double Refined(Point from, Point centre, Point to)
        {
            Point early = at((from.Term + centre.Term) / 2);
            Point late = at((centre.Term + to.Term) / 2);
            double halves = Simpson(from, early, centre) + Simpson(centre, late, to);
            double change = halves - Simpson(from, centre, to);
            return Math.Abs(change) > allowed && to.Term - from.Term > Finest
                ? Refined(from, early, centre) + Refined(centre, late, to)
                : halves + (change / 15);
        }
        return Refined(first, middle, last);
    }

    private static double Simpson(Point from, Point centre, Point to) =>
        ((4 * (Trapezoid(from, centre) + Trapezoid(centre, to))) - Trapezoid(from, to)) / 3;

    private static double Trapezoid(Point from, Point to) =>
        (from.Factor + to.Factor) / 2 * (from.Surviving - to.Surviving);

    /// <summary>The discount factor and the chance of lasting, at one term.</summary>
    public readonly record struct Point(double Term, double Factor, double Surviving);
}
