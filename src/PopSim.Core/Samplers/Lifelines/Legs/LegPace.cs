namespace PopSim.Core.Samplers;

/// <summary>Ended lives are dropped only between legs. This keeps a leg to about as many new lives as are alive.</summary>
internal sealed class LegPace(double span)
{
    private const int FewestNewLives = 2048;

    // The upper limit keeps a quiet stretch from making the first busy leg long.
    private readonly double first = span / (1 << 20);
    private readonly double longest = span / (1 << 10);
    private double length = span / (1 << 20);
    private long wanted = FewestNewLives;

    /// <summary>The latest date for the end of a leg that starts now.</summary>
    public double EndFrom(double now, int alive)
    {
        if (alive > 2 * wanted) // An action has added many, so the last leg is no guide.
            length = Math.Min(length, first);
        return Math.Max(now + length, Math.BitIncrement(now));
    }

    public void Learn(Leg leg, int added, int alive)
    {
        wanted = Math.Max(alive, FewestNewLives);
        if (added > wanted)
            length = Math.Min(length, leg.End - leg.Start) * wanted / added;
        else if (2L * added < wanted && leg.End >= leg.Start + length)
            length = Math.Min(longest, Math.Max(2 * length, leg.End - leg.Start));
    }
}
