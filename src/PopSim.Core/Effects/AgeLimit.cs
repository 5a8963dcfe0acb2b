namespace PopSim;

/// <summary>Ends each life on the roster that reaches maxAge.</summary>
internal sealed class AgeLimit<T>(RunState<T> state, RosterEffects<T> effects) : AgePhase<T>(state, effects)
{
    protected override void Join(int slot)
    {
        double now = State.Clock.Now;
        Schedule(slot, 0, State.Plan.LastDate(Living.View(slot, now), now));
    }

    protected override void Reach(int slot, int number)
    {
        RunningPart<T> running = State.Parts[State.Plan.Model.MaxAgeIndex];
        State.Errors.Part = running.Index;
        State.Errors.Subject = Target.Nobody;
        running.Accepted++;
        State.Events?.Add(State.Clock.Now, running.Name, Living[slot].Id);
        Effects.End(slot, running.Code);
    }
}
