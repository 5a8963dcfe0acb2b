namespace PopSim;

/// <summary>
/// A hazard for each individual. A constant one sits in a group of like bounds. A varying one is inverted into the
/// date queue; if it is scaled or calls the user it cannot be, and sits in a group under a bound that expires.
/// </summary>
internal sealed class HazardChannel<T>(ChannelSetup<T> setup, HazardRate<T> rate) : Channel<T>(setup)
{
    private readonly BoundGroups groups = new(setup.Sampler.Effects.Living.Capacity, setup.Sampler.Stream.NextBits());
    private Varying[] varying = []; // By slot, and only as long as needed.

    public override bool TracksLives => true;

    public override Target Thin()
    {
        int slot = Errors.Subject = groups.Draw(ref Sampler.Uniforms, out double own, out double bound, out int coming);
        if (coming >= 0)
            Sampler.Fetch(coming);
        if (Varies(slot))
            own = ModelFault.CheckedRate(varying[slot].Hazard.At(Living[slot].Origins, Clock.Now), own);
        return Sampler.Uniforms.Next() * bound < own ? new Target(slot) : Target.Rejected;
    }

    public override void Added(int slot)
    {
        Errors.Part = Running.Index;
        Start(slot, rate.Of(Living[slot].Traits));
    }

    public override void Changed(int slot, T before)
    {
        Errors.Part = Running.Index;
        Hazard hazard = rate.Of(Living[slot].Traits);
        if (Varies(slot) && varying[slot].Hazard.ContinuesAs(hazard) && !double.IsNaN(varying[slot].Date))
            return;
        Forget(slot);
        Start(slot, hazard);
    }

    public override void Removing(int slot) => Forget(slot);

    [MethodImpl(AggressiveInlining)]
    private void Forget(int slot)
    {
        if (groups.Remove(slot))
            Flat = groups.Total;
        if (Varies(slot))
            varying[slot] = default;
    }

    public override void Fetch(int slot)
    {
        groups.Fetch(slot);
        if (slot < varying.Length)
            Prefetch.Item(ref varying[slot]);
    }

    public override bool IsDue(int slot, double date) => Varies(slot) && varying[slot].Date == date;

    public override bool QueuesEvents(int slot) => !IsScaled && !varying[slot].Hazard.CallsUser;

    public override void Renew(int slot, bool afterEvent)
    {
        // An effect that ends the life or changes its traits comes back here through Removing or Changed.
        if (afterEvent && (Running.EndsLife || Running.Kernels.Becomes is not null))
            varying[slot].Date = double.NaN;
        else
            Schedule(slot);
    }

    [MethodImpl(AggressiveInlining)]
    private bool Varies(int slot) => (uint)slot < (uint)varying.Length && !varying[slot].Hazard.IsConstant;

    [MethodImpl(AggressiveInlining)]
    private void Start(int slot, in Hazard hazard)
    {
        if (!hazard.IsConstant)
        {
            if (slot >= varying.Length)
                varying = HugePages.Grown(varying, varying.Length, Living.Capacity);
            hazard.CopyTo(ref varying[slot].Hazard);
            Plan.Tables.Meet(Running.Index, hazard, Living[slot].Origins, Clock.Now);
            Schedule(slot);
        }
        else if (hazard.Level > 0)
        {
            groups.Add(slot, hazard.Level);
            Flat = groups.Total;
        }
    }

    private void Schedule(int slot)
    {
        ref Varying own = ref varying[slot];
        Origins origins = Living[slot].Origins;
        double until = double.MinNative(Plan.Horizon, Living[slot].Birth + Plan.Model.MaxAge);
        until = double.MaxNative(until, Clock.Now); // For a newcomer at maxAge, it may have rounded to the past.
        if (QueuesEvents(slot))
        {
            own.Date = own.Hazard.NextEvent(origins, Clock.Now, until, ref Sampler.Stream);
        }
        else
        {
            groups.Remove(slot);
            double bound = Envelope.Window(own.Hazard, origins, Clock.Now, until, IsScaled, out own.Date);
            if (bound > 0)
                groups.Add(slot, bound);
            Flat = groups.Total;
        }
        if (own.Date < until)
            Sampler.Queue(Index, slot, own.Date);
    }

    private struct Varying
    {
        public Hazard Hazard;

        /// <summary>The queued event, or the bound's expiry. NaN once the event has come, so that a change must redraw.</summary>
        public double Date;
    }
}
