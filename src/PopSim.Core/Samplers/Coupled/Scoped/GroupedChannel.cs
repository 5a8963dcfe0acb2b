using PopSim.Core.Models;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// A scoped term whose lives fall into groups or cells. A candidate picks a group from a tree of their rates, someone at
/// risk in it, and a partner, each in proportion to its bound; it is then thinned by what each factor falls short.
/// </summary>
internal abstract class GroupedChannel<T> : Channel<T>
{
    protected readonly Partition<T> Groups;

    /// <summary>The groups whose rates must be worked out again.</summary>
    protected readonly MarkedSet Stale = new();

    private readonly Side<T>? sources;
    private readonly Side<T> atRisk;
    private readonly GroupScales<T>? scales;
    private readonly bool includesSelf;
    private readonly bool hasShare;
    private readonly double levelOfSources;
    private RateTree tree = new(1);

    /// <summary><paramref name="scale"/> is the term's scaledByGroup, unless the subclass sees to it.</summary>
    protected GroupedChannel(ChannelSetup<T> setup, Partition<T> groups, GroupScale<T>? scale)
        : base(setup)
    {
        Groups = Read(groups);
        atRisk = new Side<T>(this, Rate.Own, groups, Stale);

        // Where everyone is alike on both sides, one list serves both.
        bool isAlike = Rate is { Pair: not null, Own.IsShared: true, From.IsShared: true };
        sources =
            isAlike ? atRisk
            : Rate.From is { } from ? new Side<T>(this, from, groups, Stale)
            : null;
        levelOfSources = isAlike ? Rate.Bound : 1;
        scales = scale is null ? null : new GroupScales<T>(scale, this);
        includesSelf = Rate.IncludesSelf;
        hasShare = Rate.HasShare;
        HasLocalScales = Rate.LocalScale is not null || Rate.GroupScale is not null;
    }

    public override void Settle(bool asksAll)
    {
        if (Groups.Count > tree.Capacity)
            tree = tree.Grown(2 * Groups.Count);
        Spread(asksAll);
        foreach (int group in Stale.All)
            tree[group] = atRisk.TotalOf(group) is > 0 and double exposed ? exposed * Pressure(group) : 0;
        tree.Sum(Stale.All);
        Stale.Clear();
        scales?.Settle(asksAll);
        Flat = tree.Total * (scales?.Cap ?? 1);
    }

    public override Actors Thin()
    {
        int group = tree.Choose(Sampler.Uniforms.Next());
        int slot = Errors.Subject = atRisk.Draw(group, out double ownBound, out double ownLevel);
        double share = 1;
        int partner = Actors.Nobody;
        if (sources is not null)
        {
            int source = DrawSource(group);
            if (source == Partition<T>.None)
                return Actors.Rejected;
            partner = sources.Draw(source, out double partnerBound, out double partnerLevel);
            share = Nearness(slot, partner);
            if (share == 0 || (partner == slot && !includesSelf))
                return Actors.Rejected;
            Errors.Partner = partner;
            if (partnerLevel != partnerBound)
                share *= sources.FactorOf(partner, partnerLevel) / partnerBound;
        }
        if (ownLevel != ownBound)
            share *= atRisk.FactorOf(slot, ownLevel) / ownBound;
        if (hasShare)
            share *= Rate.Share(Living.View(slot, Clock.Now), Living.View(partner < 0 ? slot : partner, Clock.Now));
        Errors.Partner = Actors.Nobody;
        if (share < 1 && Sampler.Uniforms.Next() >= share)
            return Actors.Rejected;
        if (scales?.Keeps(slot, Sampler.Uniforms.Next()) != false)
            return new Actors(slot, partner);
        if (scales.IsWasteful)
            Sampler.Reweigh(this);
        return Actors.Rejected;
    }

    /// <summary>Marks as stale every group whose rate depends on those that are marked.</summary>
    protected abstract void Spread(bool asksAll);

    /// <summary>The bound on the rate of someone in the group whose own factor is 1.</summary>
    protected abstract double Pressure(int group);

    /// <summary>Draws the group of a partner for someone in the given one; or none, if the pressure has rounded up.</summary>
    protected abstract int DrawSource(int group);

    /// <summary>Any part of a pair's weight that the pressure left out.</summary>
    protected virtual double Nearness(int slot, int partner) => 1;

    /// <summary>The sum of the bounds on what a group's members give.</summary>
    [MethodImpl(AggressiveInlining)]
    protected double Output(int group) => sources?.TotalOf(group) / levelOfSources ?? 1;
}
