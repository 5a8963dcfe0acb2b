using PopSim.Core.Hazards;

namespace PopSim.Core.Models;

/// <summary>A factor from a life's traits and its number of links of one kind, times any such factor that was given before it.</summary>
internal sealed class LinkScale<T>(LinkCount count, Func<T, int, double> factor, LinkScale<T>? earlier)
{
    public Gauge[] Gauges { get; } = [.. earlier?.Gauges ?? [], count];

    public double Of(T traits, Standing standing)
    {
        double before = earlier?.Of(traits, standing) ?? 1;
        int links = standing[count];
        if (before == 0 || links == Standing.Outside)
            return 0;
        double own = factor(traits, links);
        return own >= 0 && double.IsFinite(own)
            ? before * own
            : throw new ModelFault(Say($"The factor for {links} links is {own}. Make it finite, and zero or more."));
    }
}
