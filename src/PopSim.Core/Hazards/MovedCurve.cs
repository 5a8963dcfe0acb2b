namespace PopSim;

/// <summary>A curve that reads (source - offset) where it used to read the clock <c>replaced</c>.</summary>
internal sealed class MovedCurve(Curve inner, Clocks replaced, Clocks source, double offset)
    : Curve(
        (inner.Clocks & ~replaced) | source,
        inner.CallsUser,
        Moved(inner.Source, replaced, source, offset),
        inner.HasDates
    )
{
    public override bool IsStepped => inner.IsStepped;

    public override bool ReadsSince => inner.ReadsSince;

    public override bool IsBelowTable(in Origins origins, double time) =>
        Source?.FirstAge > double.NegativeInfinity && inner.IsBelowTable(Move(origins), time);

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        inner.At(parameters, Move(origins), time);

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        inner.NextBreak(parameters, Move(origins), time);

    public override double NextDate(in Parameters parameters, in Origins origins, double from, Clocks among) =>
        inner.NextDate(parameters, Move(origins), from, (among & source) != 0 ? among | replaced : among & ~replaced);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        inner.Ceiling(parameters, Move(origins), from, to);

    public override double Integral(in Parameters parameters, in Origins origins, double from, double to) =>
        inner.Integral(parameters, Move(origins), from, to);

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        inner.SmoothIntegral(parameters, Move(origins), from, to);

    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    ) => inner.NextEvent(scale, parameters, Move(origins), from, until, ref stream);

    public override string Describe(in Parameters parameters) =>
        inner.Describe(parameters)
        + (
            source == replaced ? Say($" shifted by {offset}")
            : replaced == Clocks.Time ? Say($" for those born at {-offset}")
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
