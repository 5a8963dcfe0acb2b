using PopSim.Core.Models;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>
/// Independent lives, each with its own candidates. With nothing to stop for they are simulated whole. Otherwise the run
/// goes in legs, from one action or pause to the next.
/// </summary>
internal sealed class LifelinesSampler<T> : ISampler
{
    private readonly RunState<T> state;
    private readonly WorkerPool<T> workers;
    private readonly ParkedLives<T> parked;
    private readonly LegEditor<T> editor;
    private readonly LegPace? pace; // Null where everyone is kept.
    private Legs<T>? legs;

    public LifelinesSampler(RunState<T> state)
    {
        RunPlan<T> plan = state.Plan;
        this.state = state;
        workers = new WorkerPool<T>(plan);
        parked = new ParkedLives<T>(plan, state.Recorder);
        var newcomers = new NewcomersDue(this);
        Newcomers = newcomers;
        editor = new LegEditor<T>(state, parked, () => newcomers.FallDue(state.Clock.Now));
        pace = state.Pruning is null ? null : new LegPace(plan.Horizon - plan.Start);
    }

    public IEditable<T> Population => editor;

    /// <summary>Sees to those whom an action adds at exactly maxAge or the age of an age action, or gives an exact date.</summary>
    public Phase Newcomers { get; }

    public void Advance(double pause)
    {
        RunClock clock = state.Clock;
        double end = Math.Min(Math.Min(clock.Due, pause), pace?.EndFrom(clock.Now, editor.Count) ?? pause);
        var leg = new Leg(clock.Now, end);
        int firstId = state.Recorder.NextId;
        if (legs is null && end == state.Plan.Horizon && pace is null && !ActsWithinRun())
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

    private bool ActsWithinRun() =>
        Array.Exists(state.Plan.Model.DatedActions, action =>
            action.Part.Dates[action.Part.Dates.FirstFrom(state.Plan.Start)] <= state.Plan.Horizon
        );

    private void RunLeg(Leg leg)
    {
        legs ??= new Legs<T>(state, workers, parked);
        legs.Run(leg);
        if (leg.End > leg.Start && workers.Dates.AreInUse)
            workers.Dates.ForgetBefore(leg.End);
        if (leg.End > leg.Start)
            state.Plan.Watchdog.ReportDate(leg.End);
    }

    private sealed class NewcomersDue(LifelinesSampler<T> sampler) : Phase
    {
        public void FallDue(double now) => Next = now;

        public override void TakeNext()
        {
            double now = Next;
            Next = double.PositiveInfinity;
            sampler.Advance(now);
        }
    }
}
