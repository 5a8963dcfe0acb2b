using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

internal class SumCurve(Hazard left, Hazard right) : PairCurve(left, right)
{
    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Left.At(origins, time) + Right.At(origins, time);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        Left.Ceiling(origins, from, to) + Right.Ceiling(origins, from, to);

    public override double Integral(in Parameters parameters, in Origins origins, double from, double to) =>
        from < to ? SmoothIntegral(parameters, origins, from, to) : 0;

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        Left.Integral(origins, from, to) + Right.Integral(origins, from, to);

    public override double NextDate(
        in Parameters parameters,
        in Origins origins,
        double from,
        Clocks among,
        Lateness kinds
    ) => Math.Min(Left.NextDate(origins, from, among, kinds), Right.NextDate(origins, from, among, kinds));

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
    protected override Gap? Beside(
        Gap gap,
        in Hazard other,
        in Origins origins,
        double from,
        double to,
        in Reading reading
    )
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
