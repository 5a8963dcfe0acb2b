namespace PopSim;

/// <summary>Ends each life on the roster that reaches maxAge.</summary>
internal sealed class AgeLimit<T>(RunState<T> state, RosterEffects<T> effects) : AgePhase<T>(state, effects)
{
    protected override void Join(in Individual<T> individual) =>
        Schedule(individual, 0, State.Plan.LastDate(individual, individual.Time));

    protected override void Reach(in Individual<T> individual, int number)
    {
        RunningPart<T> running = State.Parts[State.Plan.Model.MaxAgeIndex];
        State.Errors.Part = running.Index;
        State.Errors.Subject = Target.Nobody;
        running.Accepted++;
        State.Events?.Add(individual.Time, running.Name, individual.Id);
        Effects.End(individual.Slot, running.Code);
    }
}
