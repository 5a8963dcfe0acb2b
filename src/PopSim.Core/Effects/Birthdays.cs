namespace PopSim;

/// <summary>Applies the age actions to each life on the roster as it reaches their ages.</summary>
internal sealed class Birthdays<T>(RunState<T> state, RosterEffects<T> effects) : AgePhase<T>(state, effects)
{
    protected override void Join(int slot)
    {
        Individual<T> individual = Living.View(slot, State.Clock.Now);
        Await(individual, State.Plan.FirstAgeAction(individual, individual.Time));
    }

    protected override void Reach(int slot, int number)
    {
        Individual<T> individual = Living.View(slot, State.Clock.Now);
        Await(individual, number + 1);
        (int part, AgeAction<T> action) = State.Plan.Model.AgeActions[number];
        if (!State.Plan.AgeActionHasFired(action, individual, individual.Time))
            Effects.ActAtAge(State.Parts[part], action, slot);
    }

    private void Await(in Individual<T> individual, int number) =>
        Schedule(individual.Slot, number, State.Plan.DateOfAgeAction(number, individual));
}
