using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>Carries out the model's age actions for each life on the roster, as it reaches their ages.</summary>
internal sealed class AgeActions<T>(RunState<T> state, RosterEffects<T> effects) : Phase
{
    private readonly RunPlan<T> plan = state.Plan;
    private readonly RunClock clock = state.Clock;
    private readonly Roster<T> living = effects.Living;
    private readonly Schedule<Birthday> schedule = Birthday.NewSchedule(state.Plan, effects.Living);

    public void Join(int slot)
    {
        Individual<T> individual = living.View(slot, clock.Now);
        Await(individual, plan.FirstAgeAction(individual, clock.Now));
    }

    public override void TakeNext()
    {
        bool stands = schedule.Take(out Birthday due);
        Next = schedule.Next;
        if (!stands)
            return;
        Individual<T> individual = living.View(due.Slot, clock.Now);
        Await(individual, due.Number + 1);
        if (!plan.AgeActionHasFired(plan.Model.AgeActions[due.Number].Part, individual, individual.Time))
            effects.ActAtAge(due.Number, individual);
    }

    [MethodImpl(AggressiveInlining)]
    private void Await(in Individual<T> individual, int number)
    {
        double date = plan.DateOfAgeAction(number, individual);
        if (date > plan.Horizon)
            return;
        schedule.Add(new Birthday(individual.Slot, individual.Id, number), date);
        Next = schedule.Next;
        clock.Expect(date);
    }
}

/// <summary>A life's date at an age, with the number of the action there.</summary>
internal readonly record struct Birthday(int Slot, int Id, int Number)
{
    public static Schedule<Birthday> NewSchedule<T>(RunPlan<T> plan, LifeRecords living) =>
        new(plan.Start, plan.Horizon, plan.Population.Alive, (due, _) => living.StillHolds(due.Slot, due.Id));
}
