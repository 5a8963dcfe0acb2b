using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>
/// Independent lives, each with its own candidates. With nothing to stop for they are simulated whole. Otherwise the run
/// goes in legs, from one action or pause to the next. As a phase, it runs a leg of no length for those whom an action
/// adds at exactly maxAge or the age of an age action, or gives an exact date.
/// </summary>
internal sealed class LifelinesSampler<T> : Phase, ISampler
{
    private readonly RunState<T> state;
    private readonly WorkerPool<T> workers;
    private readonly ParkedLives<T> parked;
    private readonly LegEditor<T> editor;
    private readonly LegPace? pace; // Null where everyone is kept, or no event adds a life.
    private Legs<T>? legs;

    public LifelinesSampler(RunState<T> state)
    {
        RunPlan<T> plan = state.Plan;
        this.state = state;
        workers = new WorkerPool<T>(plan);
        parked = new ParkedLives<T>(plan, state.Recorder);
        editor = new LegEditor<T>(state, parked, () => Next = state.Clock.Now);
        bool addsLives = plan.Model.Events.Any(named => named.Part.Kind is Effect.Birth or Effect.Entry);
        pace = state.Pruning is null || !addsLives ? null : new LegPace(plan.Horizon - plan.Start);
        state.Recorder.Moved += _ => workers.Dates.KeepOnly(UnendedIds());
    }

    public IEditable<T> Population => editor;

    public override void TakeNext()
    {
        double now = Next;
        Next = double.PositiveInfinity;
        Advance(now);
    }

    public void Advance(double pause)
    {
        RunClock clock = state.Clock;
        double end = Math.Min(Math.Min(clock.Due, pause), pace?.EndFrom(clock.Now, editor.Count) ?? pause);
        var leg = new Leg(clock.Now, end);
        int firstId = state.Recorder.NextId;
        if (legs is null && end == state.Plan.Horizon && state.Pruning is null && !ActsWithinRun())
            new WholeLives<T>(state.Plan, state.Recorder, workers).Run();
        else
            RunLeg(leg);
        clock.Now = end;
        workers.HandCountsTo(state.Parts);
        if (state.Events is { } events)
            workers.HandEventsTo(events);
        editor.Recount();
        pace?.Learn(leg, state.Recorder.NextId - firstId, editor.Count);
        state.Pruning?.Check();
    }

    private IEnumerable<int> UnendedIds()
    {
        foreach (BlockWriter<T> writer in state.Recorder.Writers)
        {
            for (int row = writer.NextUnended(0); row < writer.Count; row = writer.NextUnended(row + 1))
                yield return writer.Id(row);
        }
    }

    private bool ActsWithinRun() =>
        Array.Exists(state.Plan.Model.DatedActions, action =>
            action.Part.Dates[action.Part.Dates.FirstFrom(state.Plan.Start)] <= state.Plan.Horizon
        );

    private void RunLeg(Leg leg)
    {
        if (legs is null)
            parked.TakeFounders();
        legs ??= new Legs<T>(state.Plan.Audit, state.Recorder, workers, parked);
        legs.Run(leg);
        if (leg.End <= leg.Start)
            return;
        if (workers.Dates.AreInUse)
            workers.Dates.ForgetBefore(leg.End);
        state.Plan.Watchdog.ReportDate(leg.End);
    }
}
