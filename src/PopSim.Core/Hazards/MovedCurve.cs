namespace PopSim;

/// <summary>A curve that reads (source - offset) where it used to read the clock <c>replaced</c>.</summary>
internal sealed class MovedCurve(Curve inner, Clocks replaced, Clocks source, double offset)
    : Curve((inner.Clocks & ~replaced) | source, inner.CallsUser, Moved(inner.Source, replaced, source, offset))
{
    public override bool IsStepped => inner.IsStepped;

    public override bool IsBelowTable(in Origins origins, double time) =>
        Source?.FirstAge > double.NegativeInfinity && inner.IsBelowTable(Move(origins), time);

    public override double At(double parameter, in Origins origins, double time) =>
        inner.At(parameter, Move(origins), time);

    public override double NextBreak(in Origins origins, double time) => inner.NextBreak(Move(origins), time);

    public override double Ceiling(double parameter, in Origins origins, double from, double to) =>
        inner.Ceiling(parameter, Move(origins), from, to);

    public override double SmoothIntegral(double parameter, in Origins origins, double from, double to) =>
        inner.SmoothIntegral(parameter, Move(origins), from, to);

    public override double NextEvent(
        double scale,
        double parameter,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    ) => inner.NextEvent(scale, parameter, Move(origins), from, until, ref stream);

    public override string Describe(double parameter) =>
        inner.Describe(parameter)
        + (
            source == replaced ? Say($" shifted by {offset}")
            : source == Clocks.Time ? " over time"
            : " over duration"
        );

    // A table that is read on another clock has no first age.
    private static TableSource? Moved(TableSource? tables, Clocks replaced, Clocks source, double offset) =>
        tables is null || replaced != Clocks.Age ? tables
        : source == Clocks.Age ? tables with { FirstAge = tables.FirstAge + offset }
        : tables.Covered();

    private Origins Move(in Origins origins) => origins.With(replaced, origins.Of(source) + offset);
}
