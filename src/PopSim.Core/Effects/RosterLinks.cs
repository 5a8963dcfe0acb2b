using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Effects;

/// <summary>The links between the lives on the roster. Their slots are the nodes.</summary>
internal sealed class RosterLinks<T>(RunState<T> state, RosterEffects<T> effects) : RunningLinks<T>(state)
{
    private readonly LinkSet[] atStart = state.Plan.Population.Provenance.Links;
    private readonly Roster<T> living = effects.Living;
    private readonly Dictionary<(int Id, string Kind, bool IsInward), int[]> ofEnded = []; // Ids, until onEnd has run.

    /// <summary>The life in the slot is about to end.</summary>
    [MethodImpl(AggressiveInlining)]
    public void End(int slot)
    {
        if (Kinds.Count > 0 || (atStart.Length > 0 && effects.EndHooks is not null))
            EndLinks(slot);
    }

    public override bool Set(Link link, int from, int to, double weight)
    {
        bool hasChanged = base.Set(link, from, to, weight);
        effects.Standings?.Recount();
        return hasChanged;
    }

    /// <summary>The life's standing, worked out afresh and with no index.</summary>
    public Standing StandingOf(int slot, Gauge[] gauges, double time) =>
        gauges.Length == 0 ? Standing.None : CountedStanding(slot, gauges, time);

    public void ForgetEnded() => ofEnded.Clear();

    public override IEnumerable<int>? Around(Link link, in Individual<T> individual, bool isInward)
    {
        if (living.Holds(individual.Slot, individual.Id))
            return GraphOf(link).Around(individual.Slot, isInward);
        return effects.EndHooks?.IsHearingOf(individual.Id) == true
            ? ofEnded
                .GetValueOrDefault((individual.Id, KindOf(link).Set.Kind.Name, isInward), [])
                .Select(effects.SlotOfId)
                .Where(slot => slot >= 0)
            : null;
    }

    protected override int NodeOfSlot(int slot) => slot;

    protected override int IdOf(int node) => living[node].Id;

    // A table by id is several times as quick as a dictionary, where ids are dense enough to allow one.
    protected override Func<int, int> NodeFinder(int links)
    {
        if (links == 0 || effects.NextId > 16L * links)
            return effects.SlotOfId;
        int[] slots = Columns.Filled(-1, effects.NextId);
        foreach (int slot in living.Slots())
            slots[living[slot].Id] = slot;
        return id => (uint)id < (uint)slots.Length ? slots[id] : -1;
    }

    private Standing CountedStanding(int slot, Gauge[] gauges, double time) =>
        Standing.Of(gauges, living[slot].Birth, time, link => GraphOf(link).Into(slot).Length);

    private void EndLinks(int slot)
    {
        for (int i = 0; effects.EndHooks is not null && i < atStart.Length; i++)
            KindOf(atStart[i].Kind);
        foreach (Kind kind in Kinds)
        {
            foreach (bool isInward in (ReadOnlySpan<bool>)[true, false])
            {
                if (effects.EndHooks is not null)
                    ofEnded[(IdOf(slot), kind.Set.Kind.Name, isInward)] = Array.ConvertAll(
                        kind.Graph.Around(slot, isInward),
                        IdOf
                    );
            }
            kind.Graph.Clear(slot);
        }
    }
}
