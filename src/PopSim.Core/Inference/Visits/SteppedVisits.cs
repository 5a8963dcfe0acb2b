using PopSim.Core.Hazards;
using PopSim.Core.Solving;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Inference;

/// <summary>The likelihood of a patient who stays within a <see cref="SteppedChain{T}"/>, to rounding.</summary>
internal sealed class SteppedVisits<T>(RunPlan<T> plan, Solving.Chain<T> chain, Finding<T> finding)
{
    private readonly double[] fatefulAges =
    [
        .. plan.Model.AgeActions.Select(action => action.Part.Age).Append(plan.Model.MaxAge).Where(double.IsFinite),
    ];
    private readonly Era era = new(plan.Start, plan.Horizon);
    private readonly double slack = new SolvedSpan(plan.Start, plan.Horizon).Slack;
    private readonly Dictionary<string, SteppedChain<T>?> bySeveralStates = [];
    private ByNumber<(bool IsKnown, SteppedChain<T>? Chain)> byState = new();
    private double[] chances = [];
    private double[] next = [];

    /// <summary>Null if the patient needs the general solver, which also explains whatever is wrong with the model.</summary>
    [MethodImpl(AggressiveOptimization)]
    public LogChance? Of(Patient<T> patient, (T Traits, double Chance)[] first, int endingPart)
    {
        var origins = Origins.OfLife(patient.BirthOrFirst, patient.First);
        if (ChainOf(patient, first) is not { } own || !Suits(own, patient, origins))
            return null;
        if (chances.Length < RateMatrix.WidthOf(own.Size))
            (chances, next) = (new double[RateMatrix.WidthOf(own.Size)], new double[RateMatrix.WidthOf(own.Size)]);
        Array.Clear(chances);
        for (int place = 0; place < first.Length; place++)
            chances[place] = first[place].Chance;

        // Invariant: the chances are those of the living states, given all the visits so far.
        double sum = 0;
        Visit<T>[] seen = patient.Seen;
        for (int number = 1; number < seen.Length; number++)
        {
            if (!TryAdvance(own, origins, seen[number - 1].Date, seen[number].Date))
                return null;
            finding.Take(patient, number);
            double chance = Reweigh(own.Living);
            if (!(chance > 0))
                return LogChance.NoneOn(seen[number].Date);
            sum += Math.Log(chance);
        }
        if (patient.End is not { } end)
            return new LogChance(sum);
        if (!TryAdvance(own, origins, seen[^1].Date, end.To) || ChanceOf(end, own, origins, endingPart) is not { } last)
            return null;
        return last > 0 ? new LogChance(sum + Math.Log(last)) : LogChance.NoneOn(end.To);
    }

    private bool Suits(SteppedChain<T> own, Patient<T> patient, in Origins origins)
    {
        if (double.IsNaN(patient.Birth) && (own.Clocks.HasFlag(Clocks.Age) || fatefulAges.Length > 0))
            return false;
        foreach (double age in fatefulAges)
        {
            double date = patient.Birth + age;
            if (date <= patient.Last + slack && (date > patient.First || age == plan.Model.MaxAge))
                return false;
        }
        return !own.HasGap(origins, patient.First, patient.Last, era);
    }

    [MethodImpl(AggressiveOptimization)]
    private bool TryAdvance(SteppedChain<T> own, in Origins origins, double from, double until)
    {
        while (from < until)
        {
            double to = own.NextBreak(origins, from + slack) is var date && date < until - slack ? date : until;
            if (own.At(origins, (from + to) / 2) is not { } rates)
                return false;
            rates.Advance(chances, to - from, next);
            (chances, next, from) = (next, chances, to);
        }
        return true;
    }

    /// <summary>Returns the chance of what the visit found.</summary>
    [MethodImpl(AggressiveOptimization)]
    private double Reweigh(ChainState<T>[] living)
    {
        double sum = 0;
        for (int place = 0; place < living.Length; place++)
            sum += chances[place] == 0 ? 0 : chances[place] *= finding.ChanceIn(living[place]);
        for (int place = 0; place < chances.Length; place++)
            chances[place] = place < living.Length ? chances[place] / sum : 0;
        return sum;
    }

    private double? ChanceOf(VisitEnd end, SteppedChain<T> own, in Origins origins, int part)
    {
        int ended = own.PlaceOfEnd(part);
        if (ended < 0 || !end.IsExact)
            return ended < 0 ? 0 : chances[ended];
        if (own.At(origins, end.To - slack) is not { } before || own.At(origins, end.To + slack) is not { } after)
            return null;

        // On a break the rate is the one before, unless that is zero, as in the likelihood of a population.
        double density = 0;
        for (int place = 0; place < own.Living.Length; place++)
            density += chances[place] * (before.Rate(place, ended) > 0 ? before : after).Rate(place, ended);
        return density;
    }

    private SteppedChain<T>? ChainOf(Patient<T> patient, (T Traits, double Chance)[] first)
    {
        if (first.Length > 1)
            return ChainOfSeveral(patient, first);
        ChainState<T> state = chain.StateOf(first[0].Traits);
        if (!byState.Open(state.Number).IsKnown)
            byState[state.Number] = (true, Explore([state], patient));
        return byState[state.Number].Chain;
    }

    private SteppedChain<T>? ChainOfSeveral(Patient<T> patient, (T Traits, double Chance)[] first)
    {
        ChainState<T>[] states = Array.ConvertAll(first, own => chain.StateOf(own.Traits));
        string key = string.Join(',', states.Select(state => state.Number));
        return bySeveralStates.TryGetValue(key, out SteppedChain<T>? known)
            ? known
            : bySeveralStates[key] = Explore(states, patient);
    }

    // A function may fail in a state that nobody reaches. The general solver asks only about those that someone does.
    private SteppedChain<T>? Explore(ChainState<T>[] first, Patient<T> patient)
    {
        try
        {
            return SteppedChain<T>.From(chain, first, patient);
        }
        catch (Exception error) when (RunErrors.Applies(error, plan.Watchdog.Cancellation))
        {
            return null;
        }
    }
}
