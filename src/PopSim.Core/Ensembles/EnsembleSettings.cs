using PopSim.Core.Randomness;

namespace PopSim.Core.Ensembles;

internal readonly record struct Attempt<TResult>(
    int Index,
    TResult Value,
    ReplicateTrace Trace,
    string? Failure,
    Exception? Error = null
);

internal sealed record EnsembleSettings(int Count)
{
    public int? Seed { get; init; }

    public int? Threads { get; init; }

    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    public string? Checkpoint { get; init; }

    /// <summary>After this long, no more saved replicates are run again.</summary>
    public TimeSpan TimeToVerify { get; init; } = TimeSpan.FromSeconds(5);

    public int Shard { get; init; }

    public int Shards { get; init; } = 1;
}
