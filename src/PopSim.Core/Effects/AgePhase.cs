namespace PopSim;

/// <summary>A phase in which each life on the roster waits for an age. Entries of ended lives are dropped lazily.</summary>
/// <typeparam name="T">The traits.</typeparam>
internal abstract class AgePhase<T> : Phase
{
    protected readonly RunState<T> State;
    protected readonly RosterEffects<T> Effects;
    protected readonly Roster<T> Living;

    private DateQueue<Appointment> queue;

    protected AgePhase(RunState<T> state, RosterEffects<T> effects)
    {
        State = state;
        Effects = effects;
        Living = effects.Living;
        queue = new(state.Plan.Start, state.Plan.Horizon);
        effects.AddIndex(new Joiners(this));
    }

    public sealed override void TakeNext()
    {
        Appointment due = queue.Take();
        if (IsAlive(due))
            Reach(due.Slot, due.Number);

        // Most lives end sooner. Dropping them here saves stopping the clock for each.
        while (queue.Count > 0 && !IsAlive(queue.Peek()))
            queue.Take();
        Next = queue.Next;
    }

    /// <summary>Schedules the first age of a life that has just joined.</summary>
    protected abstract void Join(int slot);

    /// <summary>The life has reached the age that was scheduled under this number.</summary>
    protected abstract void Reach(int slot, int number);

    [MethodImpl(AggressiveInlining)]
    protected void Schedule(int slot, int number, double date)
    {
        if (date > State.Plan.Horizon)
            return;
        if (queue.IsMostlyStale(Living.Count))
            DropEnded();
        queue.Add(new Appointment(slot, Living[slot].Id, number), date);
        Next = queue.Next;
        State.Clock.Expect(date);
    }

    private bool IsAlive(Appointment appointment) => Living.Holds(appointment.Slot, appointment.Id);

    private void DropEnded() => queue = queue.Where((appointment, _) => IsAlive(appointment));

    private readonly record struct Appointment(int Slot, int Id, int Number);

    private sealed class Joiners(AgePhase<T> phase) : LifeIndex<T>
    {
        public override void Added(int slot) => phase.Join(slot);
    }
}
