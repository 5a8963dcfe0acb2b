namespace PopSim;

/// <summary>A rate that sees only one's own group. Without a key, everyone is in one.</summary>
internal sealed class WithinChannel<T> : GroupedChannel<T>
{
    private readonly GroupNumbers<T>? numbers;
    private readonly GroupScale<T>? ownScale; // A scaledByGroup whose groups are these.
    private readonly LocalCensus<T>? census;
    private readonly Func<Census<T>, double>? localScale;
    private readonly bool hasPartner;
    private readonly bool includesSelf;

    public WithinChannel(ChannelSetup<T> setup)
        : base(setup, GroupsByScale(setup.Rate) ? null : setup.Rate.GroupScale)
    {
        ownScale = GroupsByScale(Rate) ? Rate.GroupScale : null;
        numbers = ((Rate.Scope as WithinScope<T>)?.Key ?? ownScale?.Key)?.NewNumbers();
        localScale = Rate.LocalScale;
        census = localScale is null && ownScale is null ? null : new LocalCensus<T>(Sampler.Effects.Census, Everyone);
        hasPartner = Rate.HasPartner;
        includesSelf = Rate.IncludesSelf;
    }

    protected override int Place(int slot)
    {
        int number = numbers?.Of(Living[slot].Traits) ?? 0;
        if (number == All.Count)
            All.Add(new Members());
        return number;
    }

    protected override void Spread(bool asksAll)
    {
        for (int number = 0; asksAll && census is not null && number < All.Count; number++)
        {
            if (All[number].Alive > 0)
                Stale.Mark(number);
        }
    }

    protected override double Pressure(int number)
    {
        Members group = All[number];
        double pressure =
            !hasPartner ? 1
            : group.Alive == 1 && !includesSelf ? 0
            : Output(group);
        if (Rate.IsPerCapita)
            pressure /= group.Alive;
        if (pressure == 0 || census is null)
            return pressure;
        Census<T> own = census.Of(number, group.Alive);
        return pressure
            * ModelFault.CheckedScale(
                localScale?.Invoke(own) ?? ownScale!.Factor(numbers!.Keys[number], own, Sampler.Effects.Census)
            );
    }

    protected override int DrawPartner(int number, int slot, ref double share) =>
        DrawFrom(All[number], Sampler.Uniforms.Next());

    protected override void Joined(int number, T traits) => census?.Add(number, traits);

    protected override void Left(int number, T traits) => census?.Remove(number, traits);

    private static bool GroupsByScale(Rate<T> rate) => rate is { Scope: null, HasPartner: false };
}
