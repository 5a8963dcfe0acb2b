namespace PopSim;

/// <summary>A phase in which each life on the roster waits for an age. Entries of ended lives are dropped lazily.</summary>
/// <typeparam name="T">The traits.</typeparam>
internal abstract class AgePhase<T> : Phase
{
    protected readonly RunState<T> State;
    protected readonly RosterEffects<T> Effects;

    private readonly Roster<T> living;
    private DateQueue<Appointment> queue;

    protected AgePhase(RunState<T> state, RosterEffects<T> effects)
    {
        State = state;
        Effects = effects;
        living = effects.Living;
        queue = new(state.Plan.Start, state.Plan.Horizon);
        effects.AddIndex(new Joiners(this));
    }

    public sealed override void TakeNext()
    {
        Appointment due = queue.Take();
        if (IsAlive(due))
            Reach(living.View(due.Slot, State.Clock.Now), due.Number);

        // Most lives end sooner. Dropping them here saves stopping the clock for each.
        while (queue.Count > 0 && !IsAlive(queue.Peek()))
            queue.Take();
        Next = queue.Next;
    }

    /// <summary>Schedules the first age of a life that has just joined.</summary>
    protected abstract void Join(in Individual<T> individual);

    /// <summary>The life has reached the age that was scheduled under this number.</summary>
    protected abstract void Reach(in Individual<T> individual, int number);

    [MethodImpl(AggressiveInlining)]
    protected void Schedule(in Individual<T> individual, int number, double date)
    {
        if (date > State.Plan.Horizon)
            return;
        if (queue.IsMostlyStale(living.Count))
            DropEnded();
        queue.Add(new Appointment(individual.Slot, individual.Id, number), date);
        Next = queue.Next;
        State.Clock.Expect(date);
    }

    private bool IsAlive(Appointment appointment) => living.Holds(appointment.Slot, appointment.Id);

    private void DropEnded() => queue = queue.Where((appointment, _) => IsAlive(appointment));

    private readonly record struct Appointment(int Slot, int Id, int Number);

    private sealed class Joiners(AgePhase<T> phase) : LifeIndex<T>
    {
        public override void Added(int slot) => phase.Join(phase.living.View(slot, phase.State.Clock.Now));
    }
}
