using PopSim.Core.Effects;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>What events and age actions do to the lives in the lanes.</summary>
internal sealed class LaneEffects<T>(Lanes<T> lanes, OffspringCollector<T> offspring, RunPlan<T> plan)
{
    private readonly T[] newTraits = new T[lanes.Width];

    /// <summary>The block that the lanes' lives belong to.</summary>
    public BlockWriter<T>? Writer { get; set; }

    /// <summary>Hears of each duration that restarts, once there are exact dates.</summary>
    public LaneDates<T>? Dates { get; set; }

    public void End(int lane, ushort cause) => Writer!.End(lanes.Row[lane], lanes.Time[lane], cause);

    public void End(ReadOnlySpan<int> chosen, ushort cause) => Writer!.End(chosen, lanes.Row, lanes.Time, cause);

    [MethodImpl(AggressiveOptimization)]
    public void AddOffspring(LaneTerm<T> term, ReadOnlySpan<int> accepted)
    {
        RunningPart<T> running = term.Running;
        Lanes<T> all = lanes;
        OffspringCollector<T> sink = offspring;
        foreach (ref readonly Occurrence<T> occurrence in all.Occurrences(accepted))
        {
            int lane = all.Current = occurrence.Subject.Slot;
            sink.StartKernel(term.NextKernelKey(lane), lane, all.Lineage[lane]);
            OffspringKernels.Run(running, occurrence, sink.Rng, plan, sink);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    public void Change(LaneTerm<T> term, ReadOnlySpan<int> accepted, Func<Rng, Occurrence<T>, T> becomes)
    {
        Lanes<T> all = lanes;
        Rng rng = offspring.Rng;
        T[] after = newTraits;
        bool isSwap = term.Running.Effect == Effect.Swap;
        ReadOnlySpan<Occurrence<T>> occurrences = all.Occurrences(accepted);
        for (int i = 0; i < occurrences.Length; i++)
        {
            int lane = all.Current = occurrences[i].Subject.Slot;
            rng.Rekey(isSwap ? term.NextKernelKey(lane) : term.SecondKernelKey(lane));
            after[i] = becomes(rng, occurrences[i]);
        }
        Change(accepted, after, term.Running.Code);
    }

    public FateKind ActAtAge(RunningPart<T> running, AgeAction<T> action, in Individual<T> individual)
    {
        int lane = individual.Slot;
        running.Accepted++;
        offspring.Rng.Rekey(lanes.Lineage[lane] + running.Key);
        Fate<T> fate = action.Fate(offspring.Rng, individual);
        if (fate.Kind == FateKind.Becomes)
            Change([lane], [fate.Traits], running.Code);
        else if (fate.Kind != FateKind.Unchanged)
            End(lane, fate.Kind == FateKind.Dies ? running.Code : running.DepartureCode);
        return fate.Kind;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Change(ReadOnlySpan<int> chosen, ReadOnlySpan<T> after, ushort label)
    {
        if (!plan.KeepsHistory && !chosen.IsEmpty)
            plan.NoteUnrecorded(label);
        if (plan.Model.KeepsDuration is not null)
        {
            for (int i = 0; i < chosen.Length; i++)
                ChangeOne(chosen[i], after[i], label);
            return;
        }
        if (plan.KeepsHistory)
            Writer!.Change(chosen, lanes.Row, lanes.Time, after, label);
        for (int i = 0; !plan.KeepsHistory && i < chosen.Length; i++)
            Writer!.ChangeUnrecorded(lanes.Row[chosen[i]], lanes.Time[chosen[i]], after[i]);
        lanes.Change(chosen, after);
        for (int i = 0; Dates is not null && i < chosen.Length; i++)
            Dates.Restart(chosen[i]);
    }

    [MethodImpl(AggressiveInlining)]
    private void ChangeOne(int lane, T after, ushort label)
    {
        int row = lanes.Row[lane];
        double time = lanes.Time[lane];
        T before = lanes.Traits[lane];
        lanes.Current = lane;
        if (!plan.Model.KeepsDuration!(before, after))
        {
            lanes.SpellStart[lane] = time;
            Dates?.Restart(lane);
        }
        double since = lanes.SpellStart[lane];
        if (plan.KeepsHistory)
            Writer!.Change(row, time, before, after, label, keepsDuration: since != time);
        else
            Writer!.ChangeUnrecorded(row, time, since, after);
        lanes.Traits[lane] = after;
        lanes.SpellKey[lane] = Keys.OfNextSpell(lanes.SpellKey[lane]);
    }
}
