namespace PopSim;

/// <summary>A curve made of two hazards, which breaks wherever either does.</summary>
internal abstract class PairCurve(Hazard left, Hazard right)
    : Curve(left.Clocks | right.Clocks, left.Curve, right.Curve)
{
    protected readonly Hazard Left = left;
    protected readonly Hazard Right = right;

    public override bool IsStepped => Left.IsStepped && Right.IsStepped;

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        Math.Min(Left.NextBreak(origins, time), Right.NextBreak(origins, time));

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        Gap.Earlier(GapOf(Left, Right, origins, from, to, reading), GapOf(Right, Left, origins, from, to, reading));

    public override void AddPulses(in Parameters parameters, in Origins origins, double from, double to, List<double> dates)
    {
        Left.AddPulses(origins, from, to, dates);
        Right.AddPulses(origins, from, to, dates);
    }

    /// <summary>Whether the hazard is zero from one date to another, with no break between. No user's function is called.</summary>
    protected static bool IsZero(in Hazard hazard, in Origins origins, double from, double to) =>
        hazard.Ceiling(origins, from, to) == 0;

    /// <summary>What is left, from <paramref name="from"/> on, of a gap in one hazard, given the other.</summary>
    protected abstract Gap? Beside(Gap gap, in Hazard other, in Origins origins, double from, double to, in Reading reading);

    private Gap? GapOf(in Hazard own, in Hazard other, in Origins origins, double from, double to, in Reading reading)
    {
        while (from < to && own.NextGap(origins, from, to, reading) is { } gap)
        {
            if (Beside(gap, other, origins, Math.Max(from, gap.From), to, reading) is { } left)
                return left;
            from = gap.To;
        }
        return null;
    }
}

internal class SumCurve(Hazard left, Hazard right) : PairCurve(left, right)
{
    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Left.At(origins, time) + Right.At(origins, time);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        Left.Ceiling(origins, from, to) + Right.Ceiling(origins, from, to);

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        Left.Integral(origins, from, to) + Right.Integral(origins, from, to);

    public override double NextDate(in Parameters parameters, in Origins origins, double from, Clocks among, Lateness kinds) =>
        Math.Min(Left.NextDate(origins, from, among, kinds), Right.NextDate(origins, from, among, kinds));

    // The first event of a sum is the earlier of its terms' first events.
    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        double first = Left.Scaled(scale).NextEvent(origins, from, until, ref stream);
        return Math.Min(first, Right.Scaled(scale).NextEvent(origins, from, Math.Min(first, until), ref stream));
    }

    public override string Describe(in Parameters parameters) => $"({Left} + {Right})";

    // A term that stops where the table starts, or starts where it stops, is meant for the gap. One that goes on
    // beside the table, as a constant does, is an addition to rates that are missing.
    protected override Gap? Beside(Gap gap, in Hazard other, in Origins origins, double from, double to, in Reading reading)
    {
        double outside = double.IsFinite(gap.To) ? gap.To + Gap.Grace : gap.From - Gap.Grace;
        double inside = Math.Max(from, gap.Date);
        bool isFilled =
            double.IsFinite(outside)
            && HasRate(other, origins, inside, reading)
            && (double.IsInfinity(gap.To) || HasRate(other, origins, Math.Max(inside, gap.To - Gap.Grace), reading))
            && !HasRate(other, origins, outside, reading);
        return isFilled ? null : gap;
    }

    private static bool HasRate(in Hazard hazard, in Origins origins, double date, in Reading reading) =>
        hazard.NextGap(origins, date, Math.BitIncrement(date), reading) is null
        && !IsZero(hazard, origins, date, Math.Min(date + Gap.Grace, hazard.NextBreak(origins, date)));
}

/// <summary>A hazard whose dates are never doubted.</summary>
internal sealed class AnyDateCurve(Hazard hazard) : SumCurve(hazard, Hazard.Zero)
{
    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        Left.NextGap(origins, from, to, reading with { Era = Era.Any });

    public override string Describe(in Parameters parameters) => Left.ToString();
}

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

    public override void AddPulses(in Parameters parameters, in Origins origins, double from, double to, List<double> dates)
    {
        if (!IsOff(Left, origins, from, to) && !IsOff(Right, origins, from, to))
            base.AddPulses(parameters, origins, from, to, dates);
    }

    public override string Describe(in Parameters parameters) => $"({Left}) × ({Right})";

    // A factor that is zero by design switches the gap off. One that is zero for want of a rate has a gap of its own.
    protected override Gap? Beside(Gap gap, in Hazard other, in Origins origins, double from, double to, in Reading reading)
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
