using System.Diagnostics;

namespace PopSim;

/// <summary>How often an event was a candidate, and how often it happened.</summary>
public sealed class EventCount
{
    internal EventCount(string name, long proposed, long accepted) =>
        (Name, Proposed, Accepted) = (name, proposed, accepted);

    /// <summary>The event's or action's name.</summary>
    public string Name { get; }

    /// <summary>Candidates drawn. Far more than <see cref="Accepted"/> means a loose bound.</summary>
    public long Proposed { get; }

    /// <summary>Occurrences.</summary>
    public long Accepted { get; }

    /// <summary>Name and counts.</summary>
    public override string ToString() => Say($"{Name}: {Accepted:N0} of {Proposed:N0} proposed");

    /// <summary>Adds up the dates of an action that has several.</summary>
    internal static List<EventCount> ByName(List<EventCount> counts) =>
        counts.Count < 2
            ? counts
            :
            [
                .. counts.GroupBy(
                    count => count.Name,
                    (name, same) =>
                        new EventCount(name, same.Sum(count => count.Proposed), same.Sum(count => count.Accepted))
                ),
            ];

    internal static EventCount Named(IReadOnlyList<EventCount> events, string name) =>
        events.FirstOrDefault(count => count.Name == name)
        ?? throw new ArgumentException(
            $"The model has no event '{name}'. It has {Quoted(events.Select(count => count.Name))}."
        );
}

/// <summary>How a run was made, and what it cost.</summary>
public sealed class RunLog
{
    internal RunLog(int seed, Engine engine, int threads, TimeSpan elapsed, IReadOnlyList<EventCount> events) =>
        (Seed, Engine, Threads, Elapsed, Events) = (seed, engine, threads, elapsed, events);

    /// <summary>The seed that repeats this run.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)] // fsi would print each property again under the summary.
    public int Seed { get; }

    /// <summary>The engine that ran.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public Engine Engine { get; }

    /// <summary>The most threads that the engine could use.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public int Threads { get; }

    /// <summary>The time taken, by the wall clock.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public TimeSpan Elapsed { get; }

    /// <summary>Counts for each event and action, in the model's order.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<EventCount> Events { get; }

    /// <summary>The counts of the named event or action.</summary>
    public EventCount this[string eventName] => EventCount.Named(Events, eventName);

    /// <summary>Engine, seed and elapsed time, then a line for each of the first events.</summary>
    public override string ToString() =>
        Say(
            $"{Engine} engine, {Threads} thread{(Threads == 1 ? "" : "s")}, seed {Seed}, {Elapsed.TotalSeconds:0.000} s"
        ) + Lines(Events);
}
