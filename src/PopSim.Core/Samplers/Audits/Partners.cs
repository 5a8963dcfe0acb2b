using System.Runtime.InteropServices;
using PopSim.Core.Effects;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Finds pairs that a rate sees, for an audit. Any such pair will do, and now and then it finds nobody.</summary>
internal sealed class Partners<T>(Term<T> rate, GroupNumbers<T>? groups, RosterEffects<T> effects)
{
    private readonly Roster<T> living = effects.Living;
    private readonly Dictionary<long, List<int>> byPlace = []; // Slots by group or cell, as they stood when last listed.
    private long missesLeft;

    /// <summary>Someone who acts on the life in the slot.</summary>
    public int Acting(int slot, ref RandomStream stream)
    {
        int other = Propose(slot, isInward: true, ref stream);
        return other != Target.Nobody && Sees(slot, other) ? other : Miss();
    }

    /// <summary>Someone on whom it acts.</summary>
    public int ActedOn(int slot, ref RandomStream stream)
    {
        int other = Propose(slot, isInward: false, ref stream);
        return other != Target.Nobody && Sees(other, slot) ? other : Miss();
    }

    private int Miss()
    {
        missesLeft--;
        return Target.Nobody;
    }

    private int Propose(int slot, bool isInward, ref RandomStream stream)
    {
        if (rate.Scope is null or MixingScope<T>)
            return living.Order[stream.NextIndex(living.Count)];
        if (rate.Scope is AlongScope<T> along)
        {
            LinkGraph graph = effects.Links.GraphOf(along.Link);
            ReadOnlySpan<Arc> arcs = isInward ? graph.Into(slot) : graph.From(slot);
            return arcs.IsEmpty || arcs[stream.NextIndex(arcs.Length)] is not { Weight: > 0 } arc
                ? Target.Nobody
                : arc.Other;
        }
        if (missesLeft <= 0)
            ListByPlace();
        if (!byPlace.TryGetValue(PlaceOf(slot), out List<int>? slots))
            return Target.Nobody;
        int other = slots[stream.NextIndex(slots.Count)];
        return living.IsAlive(other) ? other : Target.Nobody;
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

    private long PlaceOf(int slot)
    {
        if (rate.Scope is not NearScope<T> near)
            return groups!.Of(living.TraitsOf(slot));
        (double x, double y) = near.Space.PositionOf(living.TraitsOf(slot));
        double width = near.Proximity.Radius;
        return (long)Keys.Offset((ulong)(long)Math.Floor(x / width), (long)Math.Floor(y / width));
    }

    private bool Sees(int subject, int partner)
    {
        if (subject == partner && !rate.IncludesSelf)
            return false;
        T own = living.TraitsOf(subject);
        T theirs = living.TraitsOf(partner);
        return rate.Scope switch
        {
            WithinScope<T> => groups!.Of(own) == groups.Of(theirs),
            MixingScope<T> mixing => Mixes(mixing, groups!.Of(own), groups.Of(theirs)),
            NearScope<T> near => near.Proximity.At(near.Space.Distance(own, theirs)) > 0,
            _ => true,
        };
    }

    private bool Mixes(MixingScope<T> mixing, int own, int theirs) =>
        own != GroupNumbers<T>.None
        && theirs != GroupNumbers<T>.None
        && mixing.WeightOf(groups!.KeyOf(own), groups.KeyOf(theirs)) > 0;
}
