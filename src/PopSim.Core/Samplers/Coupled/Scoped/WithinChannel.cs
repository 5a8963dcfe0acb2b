using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim.Core.Samplers;

/// <summary>A term that sees only one's own group. Without a key, everyone is in one.</summary>
internal sealed class WithinChannel<T> : GroupedChannel<T>
{
    private readonly GroupScale<T>? ownScale; // A scaledByGroup whose groups are these.
    private readonly GroupCensus<T> census;
    private readonly Func<Census<T>, double>? localScale;
    private readonly bool needsAnother;

    public WithinChannel(ChannelSetup<T> setup)
        : base(
            setup,
            new KeyPartition<T>(KeyOf(setup.Rate), setup.Sampler.Living),
            GroupsByScale(setup.Rate) ? null : setup.Rate.GroupScale
        )
    {
        ownScale = GroupsByScale(Rate) ? Rate.GroupScale : null;
        localScale = Rate.LocalScale;
        census = new GroupCensus<T>(this, Groups, Stale);
        needsAnother = Rate.HasPartner && !Rate.IncludesSelf;
    }

    private bool IsScaled => localScale is not null || ownScale is not null;

    protected override void Spread(bool asksAll)
    {
        if (asksAll && IsScaled)
            census.MarkAll();
    }

    protected override double Pressure(int group)
    {
        int alive = census.AliveIn(group);
        double pressure = alive == 1 && needsAnother ? 0 : Output(group);
        if (Rate.IsPerCapita)
            pressure /= alive;
        if (pressure == 0 || !IsScaled)
            return pressure;
        Census<T> own = census.Of(group);
        return pressure
            * ModelFault.CheckedScale(
                localScale?.Invoke(own)
                    ?? ownScale!.Factor(((KeyPartition<T>)Groups).KeyOf(group), own, Sampler.Effects.Census)
            );
    }

    protected override int DrawSource(int group) => group;

    private static bool GroupsByScale(Term<T> rate) => rate is { Scope: null, HasPartner: false, GroupScale: not null };

    private static ScopeKey<T> KeyOf(Term<T> rate) =>
        rate.Scope?.Key ?? (GroupsByScale(rate) ? rate.GroupScale!.Key : ScopeKey<T>.Everyone);
}
