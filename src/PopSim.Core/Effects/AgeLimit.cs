namespace PopSim;

/// <summary>Ends each life on the roster that reaches maxAge.</summary>
internal sealed class AgeLimit<T> : Phase
{
    private readonly RunPlan<T> plan;
    private readonly RunClock clock;
    private readonly ErrorContext<T> errors;
    private readonly RunningPart<T> running;
    private readonly RosterEffects<T> effects;
    private readonly Roster<T> living;
    private readonly EventRecorder? events;
    private DateQueue<(int Slot, int Id)> queue;

    public AgeLimit(RunState<T> state, RosterEffects<T> effects)
    {
        plan = state.Plan;
        clock = state.Clock;
        errors = state.Errors;
        events = state.Events;
        running = state.Parts[plan.Model.MaxAgeIndex];
        this.effects = effects;
        living = effects.Living;
        queue = new(plan.Start, plan.Horizon);
        Index = new Scheduler(this);
    }

    public LifeIndex<T> Index { get; }

    public override void TakeNext()
    {
        (int slot, int id) = queue.Take();
        if (living.Holds(slot, id))
        {
            errors.Part = running.Index;
            errors.Subject = Target.Nobody;
            running.Accepted++;
            events?.Add(clock.Now, running.Name, id);
            effects.End(slot, running.Code);
        }

        // Most lives end sooner. Dropping them here saves stopping the clock for each.
        while (queue.Count > 0 && queue.Peek() is var next && !living.Holds(next.Slot, next.Id))
            queue.Take();
        Next = queue.Next;
    }

    [MethodImpl(AggressiveInlining)]
    private void Schedule(int slot)
    {
        double date = plan.LastDate(living.View(slot, clock.Now), clock.Now);
        if (date > plan.Horizon)
            return;
        if (queue.IsMostlyStale(living.Count))
            DropEnded();
        queue.Add((slot, living[slot].Id), date);
        Next = queue.Next;
        clock.Expect(date);
    }

    private void DropEnded() => queue = queue.Where((life, _) => living.Holds(life.Slot, life.Id));

    private sealed class Scheduler(AgeLimit<T> limit) : LifeIndex<T>
    {
        public override void Added(int slot) => limit.Schedule(slot);
    }
}
