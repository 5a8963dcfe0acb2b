using System.Runtime.InteropServices;
using PopSim.Core.Effects;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Finds pairs that a rate sees, for an audit. Any such pair will do, and now and then it finds nobody.</summary>
internal sealed class Partners<T>(
    Term<T> rate,
    GroupNumbers<T>? groups,
    RosterEffects<T> effects,
    Func<int, Standing> standingOf
)
{
    private readonly Roster<T> living = effects.Living;
    private readonly Dictionary<(double, double), List<int>> byPlace = []; // Slots by group or cell, as they stood when last listed.
    private long missesLeft;

    /// <summary>Someone who acts on the life in the slot.</summary>
    public int Acting(int slot, ref RandomStream stream)
    {
        int other = Propose(slot, isInward: true, ref stream);
        return other != Actors.Nobody && Sees(slot, other) ? other : Miss();
    }

    /// <summary>Someone on whom it acts.</summary>
    public int ActedOn(int slot, ref RandomStream stream)
    {
        int other = Propose(slot, isInward: false, ref stream);
        return other != Actors.Nobody && Sees(other, slot) ? other : Miss();
    }

    private int Miss()
    {
        missesLeft--;
        return Actors.Nobody;
    }

    private int Propose(int slot, bool isInward, ref RandomStream stream)
    {
        if (rate.Scope is null or { IsLocal: false, Vicinity: null, Link: null })
            return living.Order[stream.NextIndex(living.Count)];
        if (rate.Scope.Link is { } link)
        {
            LinkGraph graph = effects.Links.GraphOf(link);
            ReadOnlySpan<Arc> arcs = isInward ? graph.Into(slot) : graph.From(slot);
            return arcs.IsEmpty || arcs[stream.NextIndex(arcs.Length)] is not { Weight: > 0 } arc
                ? Actors.Nobody
                : arc.Other;
        }
        if (missesLeft <= 0)
            ListByPlace();
        if (!byPlace.TryGetValue(PlaceOf(slot), out List<int>? slots))
            return Actors.Nobody;
        int other = slots[stream.NextIndex(slots.Count)];
        return living.IsAlive(other) ? other : Actors.Nobody;
    }

    // The lists go stale as lives come and go. They are made again once they have cost more misses than that takes.
    private void ListByPlace()
    {
        byPlace.Clear();
        for (int position = 0; position < living.Count; position++)
        {
            int slot = living.Order[position];
            (CollectionsMarshal.GetValueRefOrAddDefault(byPlace, PlaceOf(slot), out _) ??= []).Add(slot);
        }
        missesLeft = 16 + (4L * living.Count);
    }

    private (double, double) PlaceOf(int slot) =>
        rate.Scope!.Vicinity?.CellOf(living.TraitsOf(slot)) ?? (GroupOf(slot), 0);

    private int GroupOf(int slot) => groups!.Of(living.TraitsOf(slot), standingOf(slot));

    private bool Sees(int subject, int partner)
    {
        if (subject == partner && !rate.IncludesSelf)
            return false;
        if (rate.Scope is not { Link: null } scope)
            return true;
        int own = GroupOf(subject);
        int theirs = GroupOf(partner);
        if (own == GroupNumbers<T>.None || theirs == GroupNumbers<T>.None || (scope.IsLocal && own != theirs))
            return false;
        return scope.WeightOf(groups!.KeyOf(own), groups.KeyOf(theirs)) > 0
            && scope.Vicinity?.Between(living.TraitsOf(subject), living.TraitsOf(partner)) is null or > 0;
    }
}
