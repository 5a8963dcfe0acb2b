namespace PopSim;

/// <summary>
/// A hazard for each individual. A constant one sits in a group of like bounds. A varying one is inverted into the
/// date queue; if it is scaled or calls the user it cannot be, and sits in a group under a bound that expires.
/// </summary>
internal sealed class HazardChannel<T> : Channel<T>
{
    private const int NoGroup = -1;

    private readonly HazardRate<T> rate;
    private readonly BoundGroups groups;
    private Unchecked<StateHazard> byState = new([new StateHazard(default, NoGroup)]); // The absent come first.

    // These are by slot, and only as long as needed.
    private Hazard[] ownHazards = []; // What rateBy gave a life without a state, if it varies.
    private ushort[] ownGroups = []; // Numbered from 1, for a bound that is not its state's.
    private double[] dates = []; // The queued event, or the bound's expiry. NaN for none, and once the event has come.

    public HazardChannel(ChannelSetup<T> setup, HazardRate<T> rate)
        : base(setup)
    {
        this.rate = rate;
        Groups = groups = new BoundGroups(Living.Capacity, Sampler.Stream.NextBits());
    }

    public override Target Thin()
    {
        int slot = Errors.Subject = groups.Draw(ref Sampler.Uniforms, out double own, out double bound, out int coming);
        if (coming >= 0)
            Sampler.Fetch(coming, this);
        if (dates.Length > 0)
            own = ValueIfVarying(slot, own);
        return own == bound || Sampler.Uniforms.Next() * bound < own ? new Target(slot) : Target.Rejected;
    }

    /// <summary>Asks for the hazard of the new state of the life in a slot.</summary>
    public void Learn(int state, int slot)
    {
        if (state >= byState.Items.Length)
            byState = new(HugePages.Grown(byState.Items, state, 2 * state));
        Hazard hazard = Ask(slot);
        byState[state] = new StateHazard(
            hazard,
            hazard is { IsConstant: true, Level: > 0 } ? groups.GroupFor(hazard.Level) : NoGroup
        );
        Touch(); // The group's bound may have risen.
    }

    /// <summary>Whether a move between two states concerns this channel.</summary>
    public bool Differs(int from, int to) => !byState[from].Hazard.ContinuesAs(byState[to].Hazard);

    /// <summary>The life moves between two states that differ.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Move(int slot, int from, int to)
    {
        ref StateHazard before = ref byState[from];
        if (before.Group != NoGroup)
            groups.Remove(slot, before.Group);
        else if (!before.Hazard.IsConstant)
            ForgetVarying(slot, before.Hazard);
        ref StateHazard after = ref byState[to];
        if (after.Group != NoGroup)
            groups.Add(slot, after.Group, after.Hazard.Level);
        else if (!after.Hazard.IsConstant)
            StartVarying(slot, after.Hazard);
        Touch();
    }

    /// <summary>The same for any move, in which either side may have no state.</summary>
    [MethodImpl(AggressiveInlining)]
    public void MoveAny(int slot, int from, int to)
    {
        if ((from | to) >= 0)
        {
            if (Differs(from, to))
                Move(slot, from, to);
            return;
        }
        Hazard after = to >= 0 ? byState[to].Hazard : Ask(slot);
        bool goesOn = !after.IsConstant && HazardOf(slot, from).ContinuesAs(after);
        if (from < 0 && slot < ownHazards.Length)
            ownHazards[slot] = default;
        if (to < 0 && !after.IsConstant && rate.ByTraits is not null)
            KeepOwn(slot, after);
        if (goesOn)
            return;
        if (from < 0)
            ForgetOwn(slot);
        else if (from != StateIndex<T>.Absent)
            Move(slot, from, StateIndex<T>.Absent);
        if (to < 0)
            StartOwn(slot, after);
        else if (to != StateIndex<T>.Absent)
            Move(slot, StateIndex<T>.Absent, to);
    }

    [MethodImpl(AggressiveInlining)]
    public void AddWithoutState(int slot)
    {
        Hazard hazard = Ask(slot);
        if (!hazard.IsConstant && rate.ByTraits is not null)
            KeepOwn(slot, hazard);
        StartOwn(slot, hazard);
    }

    [MethodImpl(AggressiveInlining)]
    public void RemoveWithoutState(int slot)
    {
        ForgetOwn(slot);
        if (slot < ownHazards.Length)
            ownHazards[slot] = default;
    }

    public void CheckPurity(int slot) =>
        Purity.RequireSame(byState[Living[slot].State].Hazard, Ask(slot), Living[slot].Origins, Clock.Now);

    /// <summary>Starts to fetch what the channel keeps for a slot that is soon to be drawn.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Fetch(int slot)
    {
        groups.Fetch(slot);
        if (slot < dates.Length)
            Prefetch.Item(ref dates[slot]);
        if (slot < ownGroups.Length)
            Prefetch.Item(ref ownGroups[slot]);
        if (slot < ownHazards.Length)
            Prefetch.Item(ref ownHazards[slot]);
    }

    public override bool IsDue(int slot, double date) => slot < dates.Length && dates[slot] == date;

    public override bool QueuesEvents(int slot) => IsQueued(HazardOf(slot, Living[slot].State));

    public override void Renew(int slot, bool afterEvent)
    {
        // What is drawn after a change of traits must be drawn under the new ones.
        if (afterEvent && (Running.EndsLife || Running.Kernels.Becomes is not null))
            dates[slot] = double.NaN;
        else
            Schedule(slot, HazardOf(slot, Living[slot].State));
    }

    public override void RedrawAfterChange(int slot)
    {
        if (double.IsNaN(dates[slot]) && HazardOf(slot, Living[slot].State) is { IsConstant: false } same)
            Schedule(slot, same);
    }

    /// <summary>For a life without a state, a constant hazard from rateBy is not kept, and shows as zero.</summary>
    [MethodImpl(AggressiveInlining)]
    private Hazard HazardOf(int slot, int state) =>
        state >= 0 ? byState[state].Hazard
        : slot < ownHazards.Length ? ownHazards[slot]
        : rate.Shared;

    [MethodImpl(AggressiveInlining)]
    private bool IsQueued(in Hazard varying) => Scale is null && !varying.CallsUser;

    [MethodImpl(AggressiveInlining)]
    private Hazard Ask(int slot)
    {
        Errors.Part = Running.Index;
        return rate.Of(Living[slot].Traits);
    }

    private double ValueIfVarying(int slot, double bound) =>
        HazardOf(slot, Living[slot].State) is { IsConstant: false } varying
            ? ModelFault.CheckedRate(varying.At(Living[slot].Origins, Clock.Now), bound)
            : bound;

    private void KeepOwn(int slot, in Hazard hazard)
    {
        if (slot >= ownHazards.Length)
            ownHazards = HugePages.Grown(ownHazards, ownHazards.Length, Living.Capacity);
        hazard.CopyTo(ref ownHazards[slot]);
    }

    [MethodImpl(AggressiveInlining)]
    private void StartOwn(int slot, in Hazard hazard)
    {
        if (!hazard.IsConstant)
            StartVarying(slot, hazard);
        else if (hazard.Level > 0)
            SeatOwn(slot, hazard.Level);
    }

    [MethodImpl(AggressiveInlining)]
    private void ForgetOwn(int slot)
    {
        UnseatOwn(slot);
        if (slot < dates.Length)
            dates[slot] = double.NaN;
    }

    [MethodImpl(AggressiveInlining)]
    private void ForgetVarying(int slot, in Hazard hazard)
    {
        dates[slot] = double.NaN;
        if (!IsQueued(hazard))
            UnseatOwn(slot);
    }

    [MethodImpl(AggressiveInlining)]
    private void SeatOwn(int slot, double bound)
    {
        if (slot >= ownGroups.Length)
            ownGroups = HugePages.Grown(ownGroups, ownGroups.Length, Living.Capacity);
        int group = groups.GroupFor(bound);
        groups.Add(slot, group, bound);
        ownGroups[slot] = (ushort)(group + 1);
        Touch();
    }

    [MethodImpl(AggressiveInlining)]
    private void UnseatOwn(int slot)
    {
        if (slot >= ownGroups.Length || ownGroups[slot] == 0)
            return;
        groups.Remove(slot, ownGroups[slot] - 1);
        ownGroups[slot] = 0;
        Touch();
    }

    [MethodImpl(NoInlining)]
    private void StartVarying(int slot, in Hazard hazard)
    {
        Errors.Part = Running.Index;
        if (slot >= dates.Length)
        {
            int length = dates.Length;
            dates = HugePages.Grown(dates, length, Living.Capacity);
            dates.AsSpan(length).Fill(double.NaN);
        }
        Sampler.Effects.Exact.Meet(Running.Index, rate, hazard, slot);
        Schedule(slot, hazard);
    }

    [MethodImpl(AggressiveInlining)]
    private void Schedule(int slot, in Hazard hazard)
    {
        Origins origins = Living[slot].Origins;
        double until = double.MaxNative(LastDate(slot), Clock.Now); // For a newcomer at maxAge, it may have rounded to the past.
        double date = IsQueued(hazard)
            ? hazard.NextEvent(origins, Clock.Now, until, ref Sampler.Stream)
            : OpenWindow(slot, hazard, until);
        dates[slot] = date;
        if (date < until)
            Sampler.Queue(Index, slot, date);
    }

    /// <summary>Seats the life under a bound, and returns the date on which that expires.</summary>
    private double OpenWindow(int slot, in Hazard hazard, double until)
    {
        UnseatOwn(slot);
        AuditIfNeeded(hazard);
        double bound = Envelope.Window(
            hazard,
            Living[slot].Origins,
            Clock.Now,
            until,
            Scale is not null,
            out double end
        );
        if (bound > 0)
            SeatOwn(slot, bound);
        return end;
    }

    /// <summary>The group is that of a constant hazard above zero.</summary>
    private struct StateHazard(Hazard hazard, int group)
    {
        public Hazard Hazard = hazard;
        public int Group = group;
    }
}
