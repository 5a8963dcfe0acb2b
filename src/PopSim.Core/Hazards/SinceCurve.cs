using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

/// <summary>A curve of age, read on the time since a date, and zero before that date. If it must have begun, an earlier life is an error.</summary>
internal sealed class SinceCurve : Curve
{
    private readonly Curve inner;
    private readonly bool mustHaveBegun;

    public SinceCurve(Curve inner, bool mustHaveBegun = false)
        : base(Clocks.Time, inner)
    {
        this.inner = inner;
        this.mustHaveBegun = mustHaveBegun;
        Coverage = inner.Coverage.OffAge.Dated;
    }

    public override bool IsStepped => inner.IsStepped;

    public override bool ReadsSince => true;

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Move(parameters, origins, time) is var moved && time < moved.Age ? 0 : inner.At(parameters, moved, time);

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        Move(parameters, origins) is var moved && time < moved.Age
            ? moved.Age
            : inner.NextBreak(parameters, moved, time);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        Move(parameters, origins, from) is var moved && from < moved.Age
            ? 0
            : inner.Ceiling(parameters, moved, from, to);

    public override double Integral(in Parameters parameters, in Origins origins, double from, double to) =>
        from < to && Move(parameters, origins, from) is var moved && moved.Age < to
            ? inner.Integral(parameters, moved, Math.Max(from, moved.Age), to)
            : 0;

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        Move(parameters, origins, from) is var moved && from < moved.Age
            ? 0
            : inner.SmoothIntegral(parameters, moved, from, to);

    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    )
    {
        Origins moved = Move(parameters, origins, from);
        return moved.Age >= until
            ? double.PositiveInfinity
            : inner.NextEvent(scale, parameters, moved, Math.Max(from, moved.Age), until, ref stream);
    }

    public override double NextDate(
        in Parameters parameters,
        in Origins origins,
        double from,
        Clocks among,
        Lateness kinds
    )
    {
        Origins moved = Move(parameters, origins);
        return inner.NextDate(
            parameters,
            moved,
            Math.Max(from, moved.Age),
            (among & Clocks.Time) != 0 ? Clocks.Age : Clocks.None,
            kinds
        );
    }

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading)
    {
        Origins moved = Move(whole.Parameters, origins, from);
        if (reading.OfDate(moved.Age, from) is { } misdated)
            return misdated;
        return
            moved.Age < to
            && inner.NextGap(whole, moved, Math.Max(from, moved.Age), to, reading with { AgeIsDate = true }) is { } gap
            ? gap with
            {
                From = Math.Max(gap.From, moved.Age),
            }
            : null;
    }

    public override void AddPulses(
        in Parameters parameters,
        in Origins origins,
        double from,
        double to,
        List<double> dates
    )
    {
        if (Move(parameters, origins, from) is var moved && from >= moved.Age)
            inner.AddPulses(parameters, moved, from, to, dates);
    }

    public override string Describe(in Parameters parameters) =>
        inner.Describe(parameters) + Say($" since {parameters.Since}");

    private Origins Move(in Parameters parameters, in Origins origins, double time) =>
        mustHaveBegun && time - origins.Time < parameters.Since - Gap.Grace
            ? throw new ModelFault(
                Say(
                    $"The select table is read at time {time - origins.Time}, before the issue date {parameters.Since}. "
                )
                    + "Date the population in the same years as its issue dates, and let each life enter when its policy starts."
            )
            : Move(parameters, origins);

    private static Origins Move(in Parameters parameters, in Origins origins) =>
        origins with
        {
            Age = origins.Time + parameters.Since,
        };
}
