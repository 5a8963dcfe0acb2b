using System.Diagnostics;

namespace PopSim;

/// <summary>What an ensemble's replicates gave.</summary>
/// <typeparam name="TResult">What each replicate gives.</typeparam>
public sealed class EnsembleResult<TResult>
{
    private readonly TResult[] values;
    private readonly bool[] finished;

    internal EnsembleResult(int seed, TResult[] values, bool[] finished, ReplicateFailure[] failures)
    {
        Seed = seed;
        this.values = values;
        this.finished = finished;
        Failures = failures.AsReadOnly();
    }

    /// <summary>The seed that repeats the ensemble.</summary>
    public int Seed { get; }

    /// <summary>Whether every replicate has finished.</summary>
    public bool IsComplete => !finished.Contains(false);

    /// <summary>The replicates that threw, in order.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<ReplicateFailure> Failures { get; }

    /// <summary>
    /// What was legal but almost surely not meant, in the ensemble and in the runs inside its replicates: the first of
    /// each kind. Empty for a right model.
    /// </summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings => Array.ConvertAll(KindsOfWarning, warning => warning.Message).AsReadOnly();

    internal Warning[] KindsOfWarning { get; init; } = [];

    /// <summary>Of a complete ensemble that adds up its results, and keeps no other.</summary>
    internal TResult? Sum { get; init; }

    /// <summary>Every replicate's result, in order. An error if any is missing, since the rest may be a biased sample.</summary>
    public TResult[] Values() =>
        IsComplete
            ? [.. values]
            : throw new InvalidOperationException(
                $"{this}\nThose that finish need not be typical. Run or merge the rest, or ask for the finished ones.",
                Failures is [var first, ..] ? first.Error : null
            );

    /// <summary>The replicates that have finished, in order, with their indices.</summary>
    public (int Index, TResult Value)[] Finished() => [.. values.Index().Where(entry => finished[entry.Index])];

    /// <summary>The counts, the seed and the first failures.</summary>
    public override string ToString() =>
        Say(
            $"{finished.AsSpan().Count(true):N0} of {values.Length:N0} replicates finished and {Failures.Count:N0} failed, with seed {Seed}"
        ) + Lines(Failures);
}
