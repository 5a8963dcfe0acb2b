namespace PopSim;

/// <summary>
/// A hazard for each individual. A constant one sits in a group of like bounds. A varying one is inverted into the
/// date queue; if it is scaled or calls the user it cannot be, and sits in a group under a bound that expires.
/// </summary>
internal sealed class HazardChannel<T>(ChannelSetup<T> setup, HazardRate<T> rate) : Channel<T>(setup)
{
    private readonly BoundGroups groups = new(setup.Engine.Living.Capacity, setup.Engine.Stream.NextBits());
    private Varying[] varying = []; // By slot, and only as long as needed.

    public override bool TracksLives => true;

    public override bool Accepts()
    {
        int slot = Engine.Subject = groups.Draw(ref Engine.Uniforms, out double own, out double bound, out int coming);
        if (coming >= 0)
            Engine.Fetch(coming);
        if (Varies(slot))
            own = ModelFault.CheckedRate(varying[slot].Hazard.At(Living[slot].Origins, Engine.Now), own);
        return Engine.Uniforms.Next() * bound < own;
    }

    public override void Added(int slot) => Start(slot, rate.Of(Living[slot].Traits));

    public override void Changed(int slot)
    {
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
            Engine.Plan.Tables.Meet(Running.Index, hazard, Living[slot].Origins, Engine.Now);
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
        double until = double.MinNative(Engine.Plan.Horizon, Living[slot].Birth + Engine.Plan.Model.MaxAge);
        until = double.MaxNative(until, Engine.Now); // For a newcomer at maxAge, it may have rounded to the past.
        if (QueuesEvents(slot))
        {
            own.Date = own.Hazard.NextEvent(origins, Engine.Now, until, ref Engine.Stream);
        }
        else
        {
            groups.Remove(slot);
            double bound = Envelope.Window(own.Hazard, origins, Engine.Now, until, IsScaled, out own.Date);
            if (bound > 0)
                groups.Add(slot, bound);
            Flat = groups.Total;
        }
        if (own.Date < until)
            Engine.Queue(Index, slot, own.Date);
    }

    private struct Varying
    {
        public Hazard Hazard;

        /// <summary>The queued event, or the bound's expiry. NaN once the event has come, so that a change must redraw.</summary>
        public double Date;
    }
}
