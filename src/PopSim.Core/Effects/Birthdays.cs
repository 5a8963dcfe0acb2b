namespace PopSim;

/// <summary>Applies the age actions to each life on the roster as it reaches their ages.</summary>
internal sealed class Birthdays<T> : Phase
{
    private readonly RunState<T> state;
    private readonly RunPlan<T> plan;
    private readonly RosterEffects<T> effects;
    private readonly Roster<T> living;
    private DateQueue<(int Slot, int Id, int Action)> queue;

    public Birthdays(RunState<T> state, RosterEffects<T> effects)
    {
        this.state = state;
        plan = state.Plan;
        this.effects = effects;
        living = effects.Living;
        queue = new(plan.Start, plan.Horizon);
        Index = new Scheduler(this);
    }

    public LifeIndex<T> Index { get; }

    public override void TakeNext()
    {
        (int slot, int id, int number) = queue.Take();
        Next = queue.Next;
        if (!living.Holds(slot, id))
            return;
        Individual<T> individual = living.View(slot, state.Clock.Now);
        Schedule(individual, number + 1);
        (int part, AgeAction<T> action) = plan.Model.AgeActions[number];
        if (!plan.AgeActionHasFired(action, individual, state.Clock.Now))
            effects.ActAtAge(state.Parts[part], action, slot);
    }

    private void ScheduleFirst(int slot)
    {
        Individual<T> individual = living.View(slot, state.Clock.Now);
        Schedule(individual, plan.FirstAgeAction(individual, state.Clock.Now));
    }

    private void Schedule(in Individual<T> individual, int number)
    {
        double date = plan.DateOfAgeAction(number, individual);
        if (date > plan.Horizon)
            return;
        if (queue.IsMostlyStale(living.Count))
            DropEnded();
        queue.Add((individual.Slot, individual.Id, number), date);
        Next = queue.Next;
        state.Clock.Expect(date);
    }

    private void DropEnded() => queue = queue.Where((life, _) => living.Holds(life.Slot, life.Id));

    private sealed class Scheduler(Birthdays<T> birthdays) : LifeIndex<T>
    {
        public override void Added(int slot) => birthdays.ScheduleFirst(slot);
    }
}
