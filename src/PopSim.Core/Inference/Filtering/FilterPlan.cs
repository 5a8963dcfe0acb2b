using System.Collections.Immutable;

namespace PopSim.Core.Inference;

internal sealed record FilterPlan<TView>(
    double[] Dates,
    Func<int, TView, double> LogDensity,
    Func<int, PassSettings, Swarm<TView>> Make
)
{
    public int Particles { get; init; } = 1000;

    public int? Seed { get; init; }

    public int? Threads { get; init; }

    public ImmutableList<(string Name, Func<TView, double> Read)> Tracked { get; init; } = [];

    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}
