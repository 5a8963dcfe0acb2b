namespace PopSim;

/// <summary>The lives of one group, or one cell, by the bounds on their two factors.</summary>
internal sealed class Members
{
    public WeightedSlots AtRisk;
    public WeightedSlots Sources;
    public int Alive;
}

/// <summary>
/// One factor of a rate, for each life: that of the one at risk, or that of the partner. Each is seated in its group
/// under a bound, which for a hazard that varies holds until a date that is queued.
/// </summary>
internal sealed class Side<T>(CoupledSampler<T> sampler, Channel<T> channel, bool isSource)
{
    private readonly Roster<T> living = sampler.Effects.Living;

    // Null where the factor is the same for everyone.
    private readonly Func<T, Hazard>? hazardOf =
        isSource ? channel.Rate.PartnerHazard
        : channel.Rate is SourceRate<T> or HazardRate<T> ? channel.Rate.OwnHazard
        : null;

    private readonly double level = channel.Rate is PairRate<T> or IntensityRate<T>
        ? channel.Rate.OwnHazard(default!).Level
        : 0;
    private int[] places = []; // By slot, from 1.
    private Window[] windows = []; // By slot, and only as long as needed.

    [MethodImpl(AggressiveInlining)]
    public void Add(int slot, Members group)
    {
        if (slot >= places.Length)
            Array.Resize(ref places, living.Capacity);
        if (hazardOf is null)
        {
            Seat(slot, group, level);
            return;
        }
        Hazard hazard = hazardOf(living[slot].Traits);
        if (hazard.IsConstant)
        {
            Seat(slot, group, hazard.Level);
            return;
        }
        sampler.Effects.Exact.Meet(channel.Running.Index, channel.Rate, hazard, slot);
        Open(slot, group, hazard);
    }

    [MethodImpl(AggressiveInlining)]
    public void Remove(int slot, Members group)
    {
        if (slot < windows.Length)
            windows[slot] = default;
        if (places[slot] == 0)
            return;
        int place = places[slot];
        places[Of(group).RemoveAt(place - 1)] = place;
        places[slot] = 0;
    }

    public bool Expires(int slot, double date) =>
        slot < windows.Length && !windows[slot].Hazard.IsConstant && windows[slot].End == date;

    public void Renew(int slot, Members group)
    {
        Hazard hazard = windows[slot].Hazard;
        Remove(slot, group);
        Open(slot, group, hazard);
    }

    /// <summary>The life's factor now, as a share of its bound.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Share(int slot, double now) =>
        slot < windows.Length && !windows[slot].Hazard.IsConstant
            ? ModelFault.CheckedRate(windows[slot].Hazard.At(living[slot].Origins, now), windows[slot].Bound)
                / windows[slot].Bound
            : 1;

    private ref WeightedSlots Of(Members group) => ref isSource ? ref group.Sources : ref group.AtRisk;

    [MethodImpl(AggressiveInlining)]
    private void Seat(int slot, Members group, double bound)
    {
        if (bound > 0)
            places[slot] = 1 + Of(group).Add(slot, bound);
    }

    private void Open(int slot, Members group, in Hazard hazard)
    {
        if (slot >= windows.Length)
            Array.Resize(ref windows, living.Capacity);
        RunState<T> state = sampler.State;
        channel.AuditIfNeeded(hazard);
        double bound = Envelope.Window(
            hazard,
            living[slot].Origins,
            state.Clock.Now,
            state.Plan.Horizon,
            scaled: true,
            out double end
        );
        windows[slot] = new Window(hazard, bound, end);
        Seat(slot, group, bound);
        sampler.Queue(channel.Index, slot, end);
    }

    private readonly record struct Window(Hazard Hazard, double Bound, double End);
}
