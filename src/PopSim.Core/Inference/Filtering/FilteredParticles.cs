using PopSim.Core.Inference;

namespace PopSim;

/// <summary>Reads the states of filtered particles. A run may resume from any of them.</summary>
public static class FilteredParticles
{
    /// <summary>The counts of each particle.</summary>
    public static IReadOnlyList<CountState> Counts(this FilteredParticles<CountView> particles) =>
        [.. particles.States.Cast<CountState>()];

    /// <summary>The population of each particle. It holds only the living, unless lives have weights of their own.</summary>
    public static IReadOnlyList<Population<T>> Populations<T>(this FilteredParticles<Census<T>> particles) =>
        [.. particles.States.Cast<Population<T>>()];
}

/// <summary>Equally weighted draws of the hidden state at the last observation, given all the observations. Immutable.</summary>
/// <typeparam name="TView">What a particle shows: a census, or counts.</typeparam>
public sealed class FilteredParticles<TView>
{
    internal FilteredParticles(FilterPlan<TView> plan, FinishedPass<TView> pass)
    {
        pass.Result.RequireEnoughParticles("the hidden state");
        Plan = plan;
        Result = pass.Result;
        Key = pass.Key;
        Dictionary<int, object> distinct = pass.Survivors.Distinct().ToDictionary(own => own, pass.Swarm.StateOf);
        States = Array.ConvertAll(pass.Survivors, survivor => distinct[survivor]);
    }

    /// <summary>The pass of the filter that left them.</summary>
    public FilterResult Result { get; }

    /// <summary>The date of the last observation.</summary>
    public double Date => Plan.Dates[^1];

    /// <summary>The number of particles. Resampling makes some of them alike.</summary>
    public int Count => States.Length;

    internal FilterPlan<TView> Plan { get; }

    internal object[] States { get; }

    internal ulong Key { get; }

    /// <summary>The number of particles and their date.</summary>
    public override string ToString() => Say($"{Count:N0} filtered particles at {Date}");
}
