using PopSim.Core.State;

namespace PopSim.Core.Inference;

/// <summary>The settings are the simulation's, of which the seed, the threads, the progress and the cancellation are read.</summary>
internal sealed record SplittingPlan(TrialSource Source, double Level, RunSettings Settings)
{
    public int Particles { get; init; } = 1000;

    public int Replicates { get; init; } = 50;
}
