using System.Diagnostics;
using PopSim.Core.Running;

namespace PopSim;

/// <summary>One trajectory: everyone who lived, and a log.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Run<T>
{
    private readonly int startingLives;

    internal Run(Population<T> population, RunOrigin<T> origin, Model<T> model, bool stopped, RunLog log)
    {
        Population = population;
        Start = origin.Date;
        startingLives = origin.Lives;
        Model = model;
        Stopped = stopped;
        Log = log;
        Observations = origin.Observations;
    }

    /// <summary>Everyone who lived, or those whom the run kept, dated at <see cref="End"/>. Start another simulation from it to resume.</summary>
    public Population<T> Population { get; }

    /// <summary>The date of the starting population.</summary>
    public double Start { get; }

    /// <summary>The horizon, or the date at which a stopping condition held.</summary>
    public double End => Population.Date;

    /// <summary>Whether a stopping condition ended the run.</summary>
    public bool Stopped { get; }

    /// <summary>Seed, engine, elapsed time and counts.</summary>
    public RunLog Log { get; }

    /// <summary>What was legal in the run but almost surely not meant. Empty for a right model.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; internal set; } = [];

    /// <summary>The census at the dates given to <see cref="Simulation{T}.Observe"/>.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public Observations<T> Observations { get; internal init; }

    internal Model<T> Model { get; private set; }

    /// <summary>The population as it was at a date up to <see cref="End"/>. Everything after it is hidden.</summary>
    public Population<T> At(double date) => Population.At(date, Start, startingLives);

    /// <summary>How often the named event or action happened in this run.</summary>
    public long Occurrences(string eventName) => Log[eventName].Accepted;

    /// <summary>The span and the outcome.</summary>
    public override string ToString() =>
        Say(
            $"Run from {Start} to {End}{(Stopped ? " (stopped)" : "")}: {Population.Alive:N0} alive of {Population.Count:N0} lives"
        );

    /// <summary>The same trajectory, with further warnings, to be compared with another model.</summary>
    internal Run<T> Of(Model<T> model, IEnumerable<string> warnings)
    {
        var copy = (Run<T>)MemberwiseClone();
        copy.Model = model;
        copy.Warnings = [.. Warnings, .. warnings];
        return copy;
    }
}
