using System.Diagnostics;
using PopSim.Core.Batches;

namespace PopSim;

/// <summary>What all the batches gave, added up.</summary>
/// <typeparam name="TTotal">What each batch was reduced to.</typeparam>
public sealed class BatchResult<TTotal>
{
    internal BatchResult(BatchSum<TTotal> sum, int batchCount, int seed, IReadOnlyList<string> warnings)
    {
        Total = sum.Value;
        Lives = sum.Lives;
        Alive = sum.Alive;
        Events = [.. sum.Events.Select(count => new EventCount(count.Name, count.Proposed, count.Accepted))];
        BatchCount = batchCount;
        Seed = seed;
        Warnings = warnings;
    }

    /// <summary>The sum of the batches' results, in the order of the batches.</summary>
    public TTotal Total { get; }

    /// <summary>The number of lives: founders, their descendants and entrants.</summary>
    public long Lives { get; }

    /// <summary>The number present at the horizon.</summary>
    public long Alive { get; }

    /// <summary>Counts for each event and action, in the model's order.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<EventCount> Events { get; }

    /// <summary>The number of batches.</summary>
    public int BatchCount { get; }

    /// <summary>The seed that repeats the result, with batches of the same size.</summary>
    public int Seed { get; }

    /// <summary>What was legal but almost surely not meant, in any batch: the first of each kind. Empty for a right model.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>How often the named event or action happened.</summary>
    public long Occurrences(string eventName) => EventCount.Named(Events, eventName).Accepted;

    /// <summary>The outcome, then a line for each of the first events.</summary>
    public override string ToString() =>
        Say(
            $"{Alive:N0} alive of {Lives:N0} lives, in {BatchCount:N0} batch{(BatchCount == 1 ? "" : "es")} with seed {Seed}"
        ) + Lines(Events);
}
