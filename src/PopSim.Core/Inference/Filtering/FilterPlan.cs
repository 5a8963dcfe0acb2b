using System.Collections.Immutable;

namespace PopSim.Core.Inference;

internal sealed record FilterPlan<TView>(
    double[] Dates,
    Func<int, TView, double> LogDensity,
    HiddenProcess<TView> Process
)
{
    public int Particles { get; init; } = 1000;

    public int? Seed { get; init; }

    public int? Threads { get; init; }

    public ImmutableList<(string Name, Func<TView, double> Read)> Tracked { get; init; } = [];

    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}

internal static class TrackedFigures
{
    public static ImmutableList<(string Name, Func<TView, double> Read)> With<TView>(
        this ImmutableList<(string Name, Func<TView, double> Read)> tracked,
        string name,
        Func<TView, double> read
    ) =>
        tracked.Exists(own => own.Name == name)
            ? throw new ArgumentException($"Two tracked figures are called '{name}'. Give each its own name.")
            : tracked.Add((Require.Given(name), Require.Given(read)));
}
