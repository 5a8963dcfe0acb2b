using PopSim.Core.Populations;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Running;

/// <summary>What a run hands on with its lives, so that it can be resumed or forked at the date it has reached.</summary>
internal static class RunProvenance
{
    public static Provenance Of<T>(RunState<T> state, History<T> history, Firings firings, LinkSet[] links)
    {
        RunPlan<T> plan = state.Plan;
        Provenance start = plan.Population.Provenance;
        double now = state.Clock.Now;
        return new Provenance(now)
        {
            NextId = state.Recorder.NextId,
            Labels = plan.Labels,
            Actions = firings.With(FiredForEachLife(state)),
            Links = links,
            Weights = start.Weights.Inherited(history, start.NextId),
            Outset = plan.Population.Outset,
            IsFiltered = start.IsFiltered,
            Cuts = start.Cuts,
            References = start.References,
            LeftOutUntil = start.LeftOutUntil,
            UnrecordedChanges = [.. start.UnrecordedChanges.Union(plan.UnrecordedChanges)],
            CustomEvents = [.. start.CustomEvents.Union(CustomEventsWithUnmatchedEdits(state))],
            IndependentFrom = plan.Model.TiesStrangers || state.HasEditedStrangers ? now : start.IndependentFrom,
            Variables = state.Variables.Log(),
            Events = state.Events?.Log,
            HidesChanges = start.HidesChanges || plan.HidesChanges,
            TraitsKnownFrom = state.Recorder.TraitsKnownFrom,
            LivesKnownFrom = plan.Settings.Keep == Keep.Everyone ? start.LivesKnownFrom : now,
            Threads = plan.Threads,
        };
    }

    private static IEnumerable<string> CustomEventsWithUnmatchedEdits<T>(RunState<T> state) =>
        state.Parts.Where(part => state.HasUnmatchedEdits[part.Index]).Select(part => part.Name);

    /// <summary>The age actions and the events with exact dates, which have been applied to every life so far.</summary>
    private static IEnumerable<ActionInForce> FiredForEachLife<T>(RunState<T> state)
    {
        ActionInForce Fired(string name, double key) =>
            new(name, key, state.Plan.Start, state.Clock.Now, 0, state.Recorder.NextId);
        return
        [
            .. state.Plan.Model.AgeActions.Select(action => Fired(action.Part.Name, action.Part.Age)),
            .. from part in state.Parts
            where
                double.IsFinite(part.LastExactFiring)
                || state.Plan.Population.Provenance.HasFired(part.Name, ExactDates<T>.FiredKey)
            let last = Math.Max(part.LastExactFiring, Math.BitDecrement(state.Plan.Start))
            select Fired(part.Name, ExactDates<T>.FiredKey) with
            {
                Last = last,
            },
        ];
    }
}
