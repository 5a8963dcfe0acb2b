using PopSim.Core.Hazards;

namespace PopSim.Core.Checks;

/// <summary>The area of one panel of a user's function. Bisection finds a jump in a sixth of the readings that halving panels takes.</summary>
internal static class Jumps
{
    private const double Tolerance = 1e-10;

    // The error is that of the cruder of two rules, so a smooth function's area is far closer. Single precision passes too.
    private const double PlainError = 1e-6;
    private const int Parts = 16;

    /// <summary>Null unless one rule of quadrature settles it.</summary>
    public static double? PlainArea(Func<double, double> function, double from, double to) =>
        Panel.Of(function, from, to, null) is var panel && panel.Error <= PlainError * panel.Area ? panel.Area : null;

    /// <summary>For a panel that is not plain.</summary>
    public static double AreaAcross(Func<double, double> function, double from, double to, int depth = 8)
    {
        if (depth == 0 || Largest(function, from, to) is not { } jump)
            return Quadrature.Integrate(function, from, to, Tolerance);
        double Side(double start, double end) =>
            PlainArea(function, start, end) ?? AreaAcross(function, start, end, depth - 1);
        return Side(from, jump) + Side(jump, to);
    }

    /// <summary>The first date after a jump, where the function changes fastest; null if it is continuous there.</summary>
    private static double? Largest(Func<double, double> function, double from, double to)
    {
        (double Date, double Value) Read(double date) => (date, function(date));
        double last = Math.BitDecrement(to);
        var early = Read(from);
        var late = early;
        var previous = early;
        for (int part = 1; part <= Parts; part++)
        {
            var next = Read(Math.Min(last, from + ((to - from) * part / Parts)));
            if (Math.Abs(next.Value - previous.Value) > Math.Abs(late.Value - early.Value))
                (early, late) = (previous, next);
            previous = next;
        }

        // The second term leaves out the steps of single precision.
        double least = (Math.Abs(late.Value - early.Value) / 8) + (1e-5 * late.Value);
        while (Math.Abs(late.Value - early.Value) > least)
        {
            double date = early.Date + ((late.Date - early.Date) / 2);
            if (date <= early.Date || date >= late.Date || late.Date - early.Date < 1e-16 * (to - from))
                return late.Date;
            var middle = Read(date);
            bool isEarly = Math.Abs(middle.Value - early.Value) > Math.Abs(late.Value - middle.Value);
            (early, late) = isEarly ? (early, middle) : (middle, late);
        }
        return null;
    }
}
