using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

/// <summary>What becomes of a life that takes up an exact date which is past.</summary>
[Flags]
internal enum Lateness
{
    Refused = 1,
    AtOnce = 2,
    Never = 4,
    Any = Refused | AtOnce | Never,
}

/// <summary>A certain event at the age in the first parameter, and no rate at any other.</summary>
internal sealed class ExactCurve : Curve
{
    public static readonly ExactCurve Strict = new(Lateness.Refused);
    public static readonly ExactCurve OrAtOnce = new(Lateness.AtOnce);
    public static readonly ExactCurve OrNever = new(Lateness.Never);

    private readonly Lateness lateness;

    private ExactCurve(Lateness lateness)
        : base(Clocks.Age)
    {
        this.lateness = lateness;
        HasDates = true;
    }

    public override bool IsStepped => true;

    public override double At(in Parameters parameters, in Origins origins, double time) => 0;

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) => 0;

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) => 0;

    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    ) => double.PositiveInfinity;

    public override void NextEvents(Paths paths, Risks risks, ReadOnlySpan<int> lanes)
    {
        foreach (int lane in lanes)
            risks.Next[lane] = double.PositiveInfinity;
    }

    public override double NextDate(
        in Parameters parameters,
        in Origins origins,
        double from,
        Clocks among,
        Lateness kinds
    ) =>
        origins.Age + parameters.First is var date
        && date >= from
        && (among & Clocks.Age) != 0
        && (kinds & lateness) != 0
            ? date
            : double.PositiveInfinity;

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        reading.AgeIsDate
            ? reading.Era.TooEarlyFor(
                origins.Age + whole.Parameter - reading.CalendarOrigin,
                from - reading.CalendarOrigin,
                isSure: false
            )
            : null;

    public override string Describe(in Parameters parameters) => Say($"exactly {parameters.First:G6}");
}
