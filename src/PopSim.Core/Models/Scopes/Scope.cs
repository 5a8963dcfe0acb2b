using PopSim.Core.Hazards;

namespace PopSim.Core.Models;

/// <summary>Whom a rate sees.</summary>
internal abstract record Scope<T>(string Keyword);

internal sealed record WithinScope<T>(ScopeKey<T> Key) : Scope<T>("within");

/// <summary>The weight is a function of one's own key and the other's.</summary>
internal sealed record MixingScope<T>(ScopeKey<T> Key, Func<object, object, double> Weight) : Scope<T>("mixing")
{
    public double WeightOf(object own, object other) =>
        Weight(own, other) is var weight && weight >= 0 && double.IsFinite(weight)
            ? weight
            : throw new ModelFault(
                Say(
                    $"The weight of mixing is {weight} for the keys {Brief(own)} and {Brief(other)}. Make it finite, and zero or more."
                )
            );
}

internal sealed record AlongScope<T>(Link Link) : Scope<T>("along");

internal sealed record NearScope<T>(Space<T> Space, Proximity Proximity) : Scope<T>("near");

/// <summary>A factor from a group's key, that group's census and the whole one.</summary>
internal sealed record GroupScale<T>(ScopeKey<T> Key, Func<object, Census<T>, Census<T>, double> Factor);
