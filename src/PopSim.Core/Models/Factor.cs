namespace PopSim.Core.Models;

/// <summary>A hazard on one life's clocks: the same for everyone, or chosen by the traits; and perhaps scaled by its number of links.</summary>
internal readonly record struct Factor<T>(Hazard Shared, Func<T, Hazard>? ByTraits = null)
{
    public LinkScale<T>? LinkScale { get; init; }

    public bool IsShared => ByTraits is null && LinkScale is null;

    /// <summary>Before any scale by links.</summary>
    [MethodImpl(AggressiveInlining)]
    public Hazard Of(T traits) => ByTraits is null ? Shared : ByTraits(traits);

    [MethodImpl(AggressiveInlining)]
    public Hazard Of(T traits, Standing standing) => LinkScale is null ? Of(traits) : Scaled(traits, standing);

    public Factor<T> Select(Func<Hazard, Hazard> change) =>
        ByTraits is { } hazardOf ? By(traits => change(hazardOf(traits))) : this with { Shared = change(Shared) };

    /// <summary>Another hazard, under the same scale by links.</summary>
    public Factor<T> By(Func<T, Hazard> hazardOf) => this with { Shared = default, ByTraits = hazardOf };

    private Hazard Scaled(T traits, Standing standing) =>
        LinkScale!.Of(traits, standing) is > 0 and double scale
            ? Of(traits).WithoutDates("scaledByLinks").Scaled(scale)
            : Hazard.Zero;
}
