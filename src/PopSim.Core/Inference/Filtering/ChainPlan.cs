namespace PopSim.Core.Inference;

internal sealed record ChainPlan(
    ParameterSpace Space,
    Func<ParameterValues, double> LogPrior,
    Func<ParameterValues, PassSettings, FilterResult> Filter
)
{
    public int Chains { get; init; } = 4;

    public int WarmUp { get; init; } = 500;

    public int Kept { get; init; } = 1000;

    public int? Seed { get; init; }

    public int? Threads { get; init; }

    public IProgress<double>? Progress { get; init; }

    public string? Checkpoint { get; init; }

    public CancellationToken Cancellation { get; init; }
}
