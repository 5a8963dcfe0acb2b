namespace PopSim;

/// <summary>
/// A scoped rate whose lives fall into groups or cells. A candidate picks a group from a tree of their rates, someone at
/// risk in it, and a partner, each in proportion to its bound; it is then thinned by what each factor falls short.
/// </summary>
internal abstract class GroupedChannel<T> : Channel<T>
{
    protected const int NoGroup = GroupNumbers<T>.None;

    protected readonly List<Members> All = [];
    protected readonly MarkedSet Stale = new();

    /// <summary>Whether partners have a factor of their own. Otherwise everyone at risk is one, with the bound as weight.</summary>
    private readonly Side<T>? sources;
    private readonly Side<T> atRisk;
    private readonly GroupScales<T>? scales;
    private readonly bool hasPartner;
    private readonly bool includesSelf;
    private readonly bool callsUser;
    private RateTree tree = new(1);
    private int[] groupOf = [];

    /// <summary><paramref name="scale"/> is the rate's scaledByGroup, unless the subclass sees to it.</summary>
    protected GroupedChannel(ChannelSetup<T> setup, GroupScale<T>? scale)
        : base(setup)
    {
        atRisk = new Side<T>(Sampler, this, isSource: false);
        sources = Rate is SourceRate<T> ? new Side<T>(Sampler, this, isSource: true) : null;
        scales = scale is null ? null : new GroupScales<T>(scale, Living, Sampler.Effects.Census);
        hasPartner = Rate.HasPartner;
        includesSelf = Rate.IncludesSelf;
        callsUser = Rate is PairRate<T> or IntensityRate<T>;
        HasLocalScales = Rate.LocalScale is not null || Rate.GroupScale is not null;
    }

    public override bool TracksLives => true;

    public override void Added(int slot)
    {
        Errors.Part = Running.Index;
        if (slot >= groupOf.Length)
            Array.Resize(ref groupOf, Living.Capacity);
        scales?.Add(slot);
        int number = groupOf[slot] = Place(slot);
        Unsettle();
        if (number == NoGroup)
            return;
        Members group = All[number];
        group.Alive++;
        atRisk.Add(slot, group);
        sources?.Add(slot, group);
        Joined(number, Living[slot].Traits);
        Stale.Mark(number);
    }

    public override void Changed(int slot, T before)
    {
        Remove(slot, before);
        Added(slot);
    }

    public override void Removing(int slot) => Remove(slot, Living[slot].Traits);

    public override bool IsDue(int slot, double date) =>
        atRisk.Expires(slot, date) || sources?.Expires(slot, date) == true;

    public override void Renew(int slot, bool afterEvent)
    {
        if (atRisk.Expires(slot, Clock.Now))
            atRisk.Renew(slot, All[groupOf[slot]]);
        if (sources?.Expires(slot, Clock.Now) == true)
            sources.Renew(slot, All[groupOf[slot]]);
        Stale.Mark(groupOf[slot]);
        Unsettle();
    }

    public override void Settle(bool asksAll)
    {
        if (All.Count > tree.Capacity)
            tree = tree.Grown(2 * All.Count);
        Spread(asksAll);
        foreach (int number in Stale.All)
            tree[number] = All[number].AtRisk.Total is > 0 and double exposed ? exposed * Pressure(number) : 0;
        tree.Sum(Stale.All);
        Stale.Clear();
        scales?.Settle(asksAll);
        Flat = tree.Total * (scales?.Cap ?? 1);
    }

    public override Target Thin()
    {
        int number = tree.Choose(Sampler.Uniforms.Next());
        int slot = Errors.Subject = All[number].AtRisk.DrawAhead(ref Sampler.Uniforms, out int coming);
        if (coming != Target.Nobody)
            Living.Fetch(coming);
        double share = 1;
        int partner = Target.Nobody;
        if (hasPartner)
        {
            partner = DrawPartner(number, slot, ref share);
            if (share == 0 || (partner == slot && !includesSelf))
                return Target.Rejected;
        }
        Errors.Partner = partner;
        double now = Clock.Now;
        share *= atRisk.Share(slot, now) * (sources?.Share(partner, now) ?? 1);
        if (callsUser)
            share *= Rate.Share(Living.View(slot, now), Living.View(hasPartner ? partner : slot, now));
        Errors.Partner = Target.Nobody;
        if (share < 1 && Sampler.Uniforms.Next() >= share)
            return Target.Rejected;
        if (scales?.Keeps(slot, Sampler.Uniforms.Next()) != false)
            return new Target(slot, partner);
        if (scales.IsWasteful)
            Sampler.Reweigh(this);
        return Target.Rejected;
    }

    /// <summary>The number of the group of a life that is joining or has changed. A new group must be added to <see cref="All"/>.</summary>
    protected abstract int Place(int slot);

    /// <summary>Marks as stale every group whose rate depends on those that are marked.</summary>
    protected abstract void Spread(bool asksAll);

    /// <summary>The bound on the rate of someone in the group whose own factor is 1.</summary>
    protected abstract double Pressure(int number);

    /// <summary>Draws a partner for someone in the group, and multiplies the share by any part of the pair's weight that the pressure left out.</summary>
    protected abstract int DrawPartner(int number, int slot, ref double share);

    protected virtual void Joined(int number, T traits) { }

    protected virtual void Left(int number, T traits) { }

    /// <summary>The sum of the bounds on what a group's members give.</summary>
    [MethodImpl(AggressiveInlining)]
    protected double Output(Members group) => sources is null ? group.Alive : group.Sources.Total;

    [MethodImpl(AggressiveInlining)]
    protected int DrawFrom(Members group, double uniform) =>
        sources is null ? group.AtRisk.Draw(uniform) : group.Sources.Draw(uniform);

    protected IEnumerable<(int Part, T Traits)> Everyone() =>
        Living.Slots().Where(slot => groupOf[slot] != NoGroup).Select(slot => (groupOf[slot], Living[slot].Traits));

    private void Remove(int slot, T traits)
    {
        scales?.Remove(slot, traits);
        Unsettle();
        int number = groupOf[slot];
        if (number == NoGroup)
            return;
        Members group = All[number];
        group.Alive--;
        atRisk.Remove(slot, group);
        sources?.Remove(slot, group);
        Left(number, traits);
        Stale.Mark(number);
    }
}
