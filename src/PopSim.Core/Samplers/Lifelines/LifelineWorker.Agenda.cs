namespace PopSim;

// The steps of a life that are not random: age actions, maxAge and the horizon.
internal sealed partial class LifelineWorker<T>
{
    [MethodImpl(AggressiveOptimization)]
    private void ReachDueDates(ReadOnlySpan<int> due)
    {
        Held<double> time = lanes.Time;
        Held<double> lastDate = lanes.LastDate;
        bool hasAgeActions = Plan.Model.AgeActions.Length > 0;
        foreach (int lane in due)
        {
            if (lastDate[lane] <= time[lane])
            {
                RunningPart<T> maxAge = Parts[Plan.Model.MaxAgeIndex];
                maxAge.Accepted++;
                End(lane, maxAge.Code);
            }
            else if (hasAgeActions)
            {
                ActAtAge(lane);
            }
        }
    }

    private void ActAtAge(int lane)
    {
        (Individual<T> individual, int number) = (lanes.Individual(lanes.Current = lane), lanes.AgeAction[lane]);
        if (Plan.DateOfAgeAction(number, individual) != individual.Time)
            return; // The horizon has come first.
        (int part, AgeAction<T> action) = Plan.Model.AgeActions[number];
        AwaitAgeAction(lane, number + 1);
        FateKind fate = FateKind.Unchanged;
        if (!Plan.AgeActionHasFired(action, individual, individual.Time))
        {
            Meter.Other();
            StartKernel(lanes.Lineage[lane] + Parts[part].Key);
            fate = Apply(Parts[part], action, individual);
        }
        if (fate == FateKind.Becomes)
            StartSpells([lane], newLives: false);
        if (fate is FateKind.Becomes or FateKind.Unchanged)
            lanes.Keep([lane]);
    }

    private void AwaitFirstAgeActions()
    {
        foreach (int lane in lanes.Active)
            AwaitAgeAction(lane, Plan.FirstAgeAction(lanes.Individual(lane), lanes.Time[lane]));
    }

    private void AwaitAgeAction(int lane, int number)
    {
        lanes.AgeAction[lane] = number;
        lanes.Due[lane] = Math.Min(lanes.Until[lane], Plan.DateOfAgeAction(number, lanes.Individual(lane)));
    }
}
