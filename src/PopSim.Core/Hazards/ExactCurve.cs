namespace PopSim;

/// <summary>A certain event at the age in the first parameter, and no rate at any other.</summary>
internal sealed class ExactCurve() : Curve(Clocks.Age, hasDates: true)
{
    public static readonly ExactCurve Instance = new();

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

    public override double NextDate(in Parameters parameters, in Origins origins, double from, Clocks among) =>
        origins.Age + parameters.First is var date && date >= from && (among & Clocks.Age) != 0
            ? date
            : double.PositiveInfinity;

    public override string Describe(in Parameters parameters) => Say($"exactly {parameters.First:G6}");
}
