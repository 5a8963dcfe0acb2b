namespace PopSim.Core.Hazards;

internal sealed class ProductCurve(Hazard left, Hazard right) : PairCurve(left, right)
{
    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Left.CallsUser ? Value(Right, Left, origins, time) : Value(Left, Right, origins, time);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        Times(Left.Ceiling(origins, from, to), Right.Ceiling(origins, from, to));

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        IsOff(Left, origins, from, to) || IsOff(Right, origins, from, to) ? 0
        : Left.IsStepped ? Times(Left.At(origins, from), Right.Integral(origins, from, to))
        : Right.IsStepped ? Times(Right.At(origins, from), Left.Integral(origins, from, to))
        : base.SmoothIntegral(parameters, origins, from, to);

    public override void AddPulses(
        in Parameters parameters,
        in Origins origins,
        double from,
        double to,
        List<double> dates
    )
    {
        if (!IsOff(Left, origins, from, to) && !IsOff(Right, origins, from, to))
            base.AddPulses(parameters, origins, from, to, dates);
    }

    public override string Describe(in Parameters parameters) => $"({Left}) × ({Right})";

    // A factor that is zero by design switches the gap off. One that is zero for want of a rate has a gap of its own.
    protected override Gap? Beside(
        Gap gap,
        in Hazard other,
        in Origins origins,
        double from,
        double to,
        in Reading reading
    )
    {
        while (from < Math.Min(to, gap.To))
        {
            double end = Math.Min(Math.Min(to, gap.To), other.NextBreak(origins, from));
            if (!IsZero(other, origins, from, end) || other.NextGap(origins, from, end, reading) is not null)
                return gap;
            gap = gap with { From = from = end };
        }
        return null;
    }

    // A user's function is not called where the other factor switches it off, as it may have no value there.
    private static double Value(in Hazard first, in Hazard second, in Origins origins, double time) =>
        first.At(origins, time) is var factor && factor == 0 ? 0 : Times(factor, second.At(origins, time));

    private static bool IsOff(in Hazard factor, in Origins origins, double from, double to) =>
        !factor.CallsUser && IsZero(factor, origins, from, to);

    // A factor of zero switches off even an infinite one.
    private static double Times(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
}
