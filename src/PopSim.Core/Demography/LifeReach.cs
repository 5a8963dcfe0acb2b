using PopSim.Core.Hazards;

namespace PopSim.Core.Demography;

/// <summary>How far one life can be followed under a hazard: to a certain end, or to where the hazard says nothing.</summary>
internal sealed class LifeReach
{
    // A gap that so few reach cannot change a value in the digits that are promised.
    private const double NegligibleSurvival = 1e-11;

    private readonly Hazard hazard;
    private readonly Origins origins;
    private readonly Reading reading;

    /// <summary>Refuses a life for which the hazard says nothing at <paramref name="start"/>.</summary>
    public LifeReach(Hazard hazard, Origins origins, double start)
    {
        this.hazard = hazard;
        this.origins = origins;
        reading = new Reading(Use.Ending, Era.OfLife(start - origins.Time));
        CertainEnd = hazard.FirstDate(origins, start);
        if (GapOn(start, CertainEnd) is { } gap && gap.Date <= start)
            throw new ArgumentException(gap.Message);
    }

    public Hazard Hazard => hazard;

    public Origins Origins => origins;

    /// <summary>Infinity if there is none.</summary>
    public double CertainEnd { get; }

    public static void RequireUnreached(Gap gap, double surviving)
    {
        if (surviving > NegligibleSurvival)
            throw new ArgumentException(gap.Message);
    }

    /// <summary>The first gap between two dates that comes before the certain end.</summary>
    public Gap? GapOn(double from, double to) =>
        from < CertainEnd ? hazard.GapOn(origins, from, Math.Min(to, CertainEnd), reading) : null;
}
