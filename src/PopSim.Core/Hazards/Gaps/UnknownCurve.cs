namespace PopSim.Core.Hazards;

/// <summary>No rate at all, as a piece for the years or cohorts that a table lacks.</summary>
internal sealed class UnknownCurve : StepCurve
{
    private readonly string message;

    public UnknownCurve(string message)
        : base([0], [0])
    {
        this.message = message;
        Coverage = Coverage.Nowhere;
    }

    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        Gap.Always(message);

    public override string Describe(in Parameters parameters) => "no rate";
}
