using PopSim.Core.Solving;

namespace PopSim.Core.Inference;

/// <summary>The chance, in each true state, of what the visit in hand found. States are told apart by their traits alone, so they must have no history.</summary>
internal sealed class Finding<T>(Solving.Chain<T> chain)
{
    private ChainState<T>[] listed = [];
    private Visit<T> visit;
    private Func<T, IEnumerable<(T Traits, double Chance)>>? errors;

    [MethodImpl(AggressiveOptimization)]
    public void Take(Patient<T> patient, int number)
    {
        (visit, errors) = (patient.Seen[number], patient.Errors);
        if (visit.States is not { } states)
            return;
        if (listed.Length < states.Length)
            listed = new ChainState<T>[states.Length];
        for (int place = 0; place < states.Length; place++)
            listed[place] = chain.StateOf(states[place].Traits);
    }

    /// <summary>Takes the first visit, and gives the chance of each state after it. There are none if it cannot have been.</summary>
    public (T Traits, double Chance)[] AfterFirst(Patient<T> patient)
    {
        (T Traits, double Chance)[] states = patient.FirstStates;
        if (patient.Start is null)
            return states[0].Chance == 1 ? states : [(states[0].Traits, 1)];
        return Weighed(patient, states);
    }

    [MethodImpl(AggressiveInlining)]
    public double ChanceIn(ChainState<T> state) => errors is null ? ChanceIfRecorded(state) : ChanceWithErrors(state);

    private (T Traits, double Chance)[] Weighed(Patient<T> patient, (T Traits, double Chance)[] states)
    {
        Take(patient, 0);
        (T Traits, double Chance)[] joint = Array.ConvertAll(states, state =>
            (state.Traits, state.Chance * ChanceIn(chain.StateOf(state.Traits)))
        );
        double sum = joint.Sum(state => state.Chance);
        return [.. from state in joint where state.Chance > 0 select (state.Traits, state.Chance / sum)];
    }

    [MethodImpl(AggressiveInlining)]
    private double ChanceIfRecorded(ChainState<T> state)
    {
        if (visit.States is not { } states)
            return visit.Test?.Invoke(state.Traits) == false ? 0 : 1;
        for (int place = 0; place < states.Length; place++)
        {
            if (listed[place] == state)
                return states[place].Chance;
        }
        return 0;
    }

    private double ChanceWithErrors(ChainState<T> state)
    {
        (double chance, double wrong) = (0, 0);
        foreach ((T recorded, double share) in errors!(state.Traits))
        {
            wrong += share;
            if (!(share >= 0 && wrong <= 1 + Chances.Rounding))
                throw BadErrors(state, share, wrong);
            chance += share * ChanceIfRecorded(chain.StateOf(recorded));
        }
        return chance + (Math.Max(0, 1 - wrong) * ChanceIfRecorded(state));
    }

    private static VisitFault BadErrors(ChainState<T> state, double share, double sum) =>
        new(
            Say($"A chance of misclassifying {Brief(state.Traits)} is {share}, which brings their sum to {sum}. ")
                + "Give chances of zero or more, whose sum is at most 1."
        );
}
