namespace PopSim.Core.Models;

/// <summary>A hazard on one life's clocks: the same for everyone, or chosen by the traits.</summary>
internal readonly record struct Factor<T>(Hazard Shared, Func<T, Hazard>? ByTraits = null)
{
    [MethodImpl(AggressiveInlining)]
    public Hazard Of(T traits) => ByTraits is null ? Shared : ByTraits(traits);

    public Factor<T> Select(Func<Hazard, Hazard> change) =>
        ByTraits is { } hazardOf ? new(default, traits => change(hazardOf(traits))) : new(change(Shared));
}
