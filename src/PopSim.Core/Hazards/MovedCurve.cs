using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

/// <summary>A curve that reads (source - offset) where it used to read the clock <c>replaced</c>.</summary>
internal class MovedCurve : Curve
{
    private readonly Curve inner;
    private readonly Clocks replaced;
    private readonly Clocks source;
    private readonly double offset;

    public MovedCurve(Curve inner, Clocks replaced, Clocks source, double offset)
        : base((inner.Clocks & ~replaced) | source, inner)
    {
        (this.inner, this.replaced, this.source, this.offset) = (inner, replaced, source, offset);
        Coverage = (replaced, source) switch
        {
            (Clocks.Age, Clocks.Age) => inner.Coverage.Shifted(offset).WithAge(offset),
            (Clocks.Age, Clocks.Duration) => inner.Coverage.OffAge,
            (Clocks.Time, Clocks.Age) => inner.Coverage.Dated,
            _ => Coverage.Nowhere,
        };
    }

    public override bool IsStepped => inner.IsStepped;

    public override bool ReadsSince => inner.ReadsSince;

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading)
    {
        if ((replaced, source) == (Clocks.Age, Clocks.Age) && reading.OfAge(origins, offset, from) is { } misdated)
            return misdated;
        Origins moved = Move(origins);
        Reading within = (replaced, source) switch
        {
            (Clocks.Age, Clocks.Time) => reading with { AgeIsDate = true },
            (Clocks.Time, Clocks.Age) => new Reading(
                reading.Use,
                reading.Era == Era.Any ? Era.Any : Era.OfLife(-offset)
            )
            {
                CalendarOrigin = moved.Time,
            },
            _ => reading,
        };
        return inner.NextGap(whole, moved, from, to, within);
    }

    public override void AddPulses(
        in Parameters parameters,
        in Origins origins,
        double from,
        double to,
        List<double> dates
    ) => inner.AddPulses(parameters, Move(origins), from, to, dates);

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        inner.At(parameters, Move(origins), time);

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        inner.NextBreak(parameters, Move(origins), time);

    public override double EndOfWindow(in Parameters parameters, in Origins origins, double time) =>
        inner.EndOfWindow(parameters, Move(origins), time);

    public override double NextDate(
        in Parameters parameters,
        in Origins origins,
        double from,
        Clocks among,
        Lateness kinds
    ) =>
        inner.NextDate(
            parameters,
            Move(origins),
            from,
            (among & source) != 0 ? among | replaced : among & ~replaced,
            kinds
        );

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        inner.Ceiling(parameters, Move(origins), from, to);

    public override double Supremum(in Parameters parameters, in Origins origins, double from, double to) =>
        inner.Supremum(parameters, Move(origins), from, to);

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
            : source == Clocks.LinkAge ? " over the link's age"
            : " over duration"
        );

    private Origins Move(in Origins origins) => origins.With(replaced, origins.Of(source) + offset);
}
