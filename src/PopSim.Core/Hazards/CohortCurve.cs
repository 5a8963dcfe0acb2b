using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Hazards;

/// <summary>A different hazard for each class of birth dates. The last class goes on for ever.</summary>
internal sealed class CohortCurve : Curve
{
    private readonly Edges edges;
    private readonly Hazard[] hazards;

    public CohortCurve(double[] births, Hazard[] hazards)
        : base(
            hazards.Aggregate(Clocks.Age | Clocks.Time, (all, hazard) => all | hazard.Clocks),
            Array.ConvertAll(hazards, hazard => hazard.Curve)
        )
    {
        edges = new(births);
        this.hazards = hazards;
        IsStepped = Array.TrueForAll(hazards, hazard => hazard.IsStepped);
        Coverage = Coverage.WithLastDate(births[^1]);
    }

    public override bool IsStepped { get; }

    // Before its first cohort, reading it is an error in itself.
    public override Gap? NextGap(in Hazard whole, in Origins origins, double from, double to, in Reading reading) =>
        reading.OfClasses(origins.Time, edges) ?? Own(origins).NextGap(origins, from, to, reading);

    public override void AddPulses(
        in Parameters parameters,
        in Origins origins,
        double from,
        double to,
        List<double> dates
    ) => Own(origins).AddPulses(origins, from, to, dates);

    public override double At(in Parameters parameters, in Origins origins, double time) =>
        Own(origins).At(origins, time);

    public override double NextBreak(in Parameters parameters, in Origins origins, double time) =>
        Own(origins).NextBreak(origins, time);

    public override double NextDate(
        in Parameters parameters,
        in Origins origins,
        double from,
        Clocks among,
        Lateness kinds
    ) => Own(origins).NextDate(origins, from, among, kinds);

    public override double Ceiling(in Parameters parameters, in Origins origins, double from, double to) =>
        Own(origins).Ceiling(origins, from, to);

    public override double SmoothIntegral(in Parameters parameters, in Origins origins, double from, double to) =>
        Own(origins).Integral(origins, from, to);

    public override double NextEvent(
        double scale,
        in Parameters parameters,
        in Origins origins,
        double from,
        double until,
        ref RandomStream stream
    ) => Own(origins).Scaled(scale).NextEvent(origins, from, until, ref stream);

    public override string Describe(in Parameters parameters) => Say($"{edges.Count} cohorts born from {edges[0]}");

    private ref readonly Hazard Own(in Origins origins)
    {
        // Where calendar time has been moved, as by forCohort, the birth date is a difference that has been rounded.
        double rounding = origins.Time == 0 ? 0 : Spacing.Rounding(origins.Time, origins.Age);
        int rank = edges.Rank(origins.Time, origins.Age + rounding);
        if (rank == 0)
        {
            throw new ModelFault(
                Say(
                    $"The first cohort of the hazard is born in {edges[0]}, but it is read for someone born in {origins.Age - origins.Time}. "
                ) + "Date the population in the table's own years, or add an earlier cohort."
            );
        }
        return ref hazards[rank - 1];
    }
}
