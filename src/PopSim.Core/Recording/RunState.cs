using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Recording;

/// <summary>What every engine works on, on the thread that drives the run.</summary>
internal sealed class RunState<T>
{
    public readonly RunPlan<T> Plan;
    public readonly RunClock Clock;
    public readonly ErrorContext<T> Errors;
    public readonly RunningPart<T>[] Parts;
    public readonly Recorder<T> Recorder;

    public readonly VariableValues Variables;

    /// <summary>Null unless events are logged.</summary>
    public readonly EventRecorder? Events;

    /// <summary>Null where everyone is kept.</summary>
    public readonly Pruning<T>? Pruning;

    /// <summary>Whether an action or an effect has looked beyond the individuals that it was given, and those linked to them.</summary>
    public bool HasEditedStrangers;

    /// <summary>By part: whether a custom event has happened without exactly one end or change, of its own individual.</summary>
    public readonly bool[] HasUnmatchedEdits;

    public RunState(RunPlan<T> plan)
    {
        Plan = plan;
        Clock = new RunClock(plan.Start, plan.Watchdog);
        Errors = new ErrorContext<T>(plan, Clock);
        Parts = RunningPart<T>.AllOf(plan);
        HasUnmatchedEdits = new bool[Parts.Length];
        Recorder = new Recorder<T>(plan);
        Variables = new VariableValues(plan.Population.Provenance.Variables);
        Events = plan.LogsEvents
            ? new EventRecorder(plan.Population.Provenance.Events ?? new EventLog(plan.Start))
            : null;
        if (Events is not null)
            Recorder.Closing += Events.Flush;
        Pruning = plan.Settings.Keep == Keep.Everyone ? null : new Pruning<T>(Recorder, Clock);
    }
}
