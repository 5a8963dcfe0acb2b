namespace PopSim;

/// <summary>Carries out something for each life on the roster as it reaches each of some ages: maxAge, or the age actions.</summary>
internal sealed class AgeSchedule<T> : Phase
{
    private readonly RunPlan<T> plan;
    private readonly RunClock clock;
    private readonly RosterEffects<T> effects;
    private readonly Roster<T> living;
    private readonly Schedule<Birthday> schedule;
    private readonly bool isOfMaxAge;

    public AgeSchedule(RunState<T> state, RosterEffects<T> effects, bool isOfMaxAge)
    {
        this.effects = effects;
        this.isOfMaxAge = isOfMaxAge;
        plan = state.Plan;
        clock = state.Clock;
        living = effects.Living;
        LifeRecords records = living;
        schedule = new(plan.Start, plan.Horizon, plan.Population.Alive, (due, _) =>
            records.StillHolds(due.Slot, due.Id)
        );
        effects.AddIndex(new Joiners(this));
    }

    public override void TakeNext()
    {
        bool stands = schedule.Take(out Birthday due);
        Next = schedule.Next;
        if (!stands)
            return;
        if (!schedule.IsEmpty)
            effects.Fetch(schedule.Peek().Slot);
        if (isOfMaxAge)
        {
            effects.EndAtMaxAge(due.Slot);
            return;
        }
        Individual<T> individual = living.View(due.Slot, clock.Now);
        Await(due.Slot, due.Number + 1, plan.DateOfAgeAction(due.Number + 1, individual));
        if (!plan.AgeActionHasFired(plan.Model.AgeActions[due.Number].Part, individual, individual.Time))
            effects.ActAtAge(due.Number, individual);
    }

    [MethodImpl(AggressiveInlining)]
    private void Join(int slot)
    {
        ref LifeRecord life = ref living[slot];
        if (isOfMaxAge && Ages.DateOf(plan.Model.MaxAge, life.Birth, life.Entry) is var last && last >= clock.Now)
            Await(slot, 0, last);
        else
            Join(living.View(slot, clock.Now));
    }

    [MethodImpl(NoInlining)]
    private void Join(in Individual<T> individual)
    {
        int first = isOfMaxAge ? 0 : plan.FirstAgeAction(individual, clock.Now);
        double date = isOfMaxAge ? plan.LastDate(individual, clock.Now) : plan.DateOfAgeAction(first, individual);
        Await(individual.Slot, first, date);
    }

    [MethodImpl(AggressiveInlining)]
    private void Await(int slot, int number, double date)
    {
        if (date > plan.Horizon)
            return;
        schedule.Add(new Birthday(slot, living[slot].Id, number), date);
        Next = schedule.Next;
        clock.Expect(date);
    }

    private sealed class Joiners(AgeSchedule<T> phase) : LifeIndex<T>
    {
        public override void Added(int slot) => phase.Join(slot);
    }
}

internal readonly record struct Birthday(int Slot, int Id, int Number);
