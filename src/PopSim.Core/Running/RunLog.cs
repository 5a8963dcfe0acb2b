using System.Diagnostics;

namespace PopSim;

/// <summary>How a run was made, and what it cost.</summary>
public sealed class RunLog
{
    internal RunLog(int seed, Engine engine, int threads, TimeSpan elapsed, IReadOnlyList<EventCount> events)
    {
        Seed = seed;
        Engine = engine;
        Threads = threads;
        Elapsed = elapsed;
        Events = events;
    }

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
