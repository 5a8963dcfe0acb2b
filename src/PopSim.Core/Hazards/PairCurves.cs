namespace PopSim;

/// <summary>A curve made of two hazards, which breaks wherever either does.</summary>
internal abstract class PairCurve(Hazard left, Hazard right)
    : Curve(
        left.Clocks | right.Clocks,
        left.CallsUser || right.CallsUser,
        TablesOf(left, right),
        left.HasDates || right.HasDates
    )
{
    protected readonly Hazard Left = left;
    protected readonly Hazard Right = right;

    public override bool IsStepped => Left.IsStepped && Right.IsStepped;

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        Math.Min(Left.NextBreak(origins, time), Right.NextBreak(origins, time));

    private static TableSource? TablesOf(Hazard left, Hazard right)
    {
        TableSource? tables = TableSource.Join(left.Source, right.Source);
        return left.HasDates || right.HasDates ? tables?.Closed() : tables;
    }
}

internal sealed class SumCurve(Hazard left, Hazard right) : PairCurve(left, right)
{
    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Left.At(origins, time) + Right.At(origins, time);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        Left.Ceiling(origins, from, to) + Right.Ceiling(origins, from, to);

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        Left.Integral(origins, from, to) + Right.Integral(origins, from, to);

    public override bool IsBelowTable(in Origins origins, double time) =>
        (Left.IsBelowTable(origins, time) && TableGap.IsZero(Right, origins, time))
        || (Right.IsBelowTable(origins, time) && TableGap.IsZero(Left, origins, time));

    public override double NextDate(in Parameters parameters, in Origins origins, double from, Clocks among) =>
        Math.Min(Left.NextDate(origins, from, among), Right.NextDate(origins, from, among));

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
}

internal sealed class ProductCurve(Hazard left, Hazard right) : PairCurve(left, right)
{
    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Times(Left.At(origins, time), Right.At(origins, time));

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        Times(Left.Ceiling(origins, from, to), Right.Ceiling(origins, from, to));

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        Left.IsStepped ? Times(Left.At(origins, from), Right.Integral(origins, from, to))
        : Right.IsStepped ? Times(Right.At(origins, from), Left.Integral(origins, from, to))
        : base.SmoothIntegral(parameters, origins, from, to);

    // A factor that is zero by design switches the table off.
    public override bool IsBelowTable(in Origins origins, double time) =>
        Left.IsBelowTable(origins, time)
            ? Right.IsBelowTable(origins, time) || !TableGap.IsZero(Right, origins, time)
            : Right.IsBelowTable(origins, time) && !TableGap.IsZero(Left, origins, time);

    public override string Describe(in Parameters parameters) => $"({Left}) × ({Right})";

    // A factor of zero switches off even an infinite one.
    private static double Times(double a, double b) => a == 0 || b == 0 ? 0 : a * b;
}
