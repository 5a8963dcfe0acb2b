namespace PopSim;

/// <summary>Applies the age actions to each life on the roster as it reaches their ages.</summary>
internal sealed class Birthdays<T>(RunState<T> state, RosterEffects<T> effects) : AgePhase<T>(state, effects)
{
    protected override void Join(in Individual<T> individual) =>
        Await(individual, State.Plan.FirstAgeAction(individual, individual.Time));

    protected override void Reach(in Individual<T> individual, int number)
    {
        Await(individual, number + 1);
        (int part, AgeAction<T> action) = State.Plan.Model.AgeActions[number];
        if (!State.Plan.AgeActionHasFired(action, individual, individual.Time))
            Effects.ActAtAge(State.Parts[part], action, individual.Slot);
    }

    private void Await(in Individual<T> individual, int number) =>
        Schedule(individual, number, State.Plan.DateOfAgeAction(number, individual));
}
