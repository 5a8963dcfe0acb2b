using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// One factor of a term for each life: that of the one at risk, or that of the partner. A life with a constant hazard is listed
/// in its group under that level. A hazard that varies is inverted into the schedule where it is the whole term; otherwise
/// its life is listed under a bound, which holds until a date in the schedule.
/// </summary>
internal sealed class Side<T> : StateReader<T>
{
    private readonly Channel<T> channel;
    private readonly CoupledSampler<T> sampler;
    private readonly LifeRecords records;
    private readonly RunClock clock;
    private readonly Partition<T>? partition;
    private readonly MarkedSet? changed;
    private readonly bool isWholeTerm;
    private readonly int number;
    private StateHazards<T> hazards;
    private ByNumber<WeightedSlots> lists = new();
    private IndexSampler draws;
    private Field<int> place;
    private Field<double> date; // NaN once the event has come, or the hazard has gone.
    private Field<double> windowBound;

    /// <summary>Without a partition, everyone is in group 0. Otherwise each group whose total moves is marked as changed.</summary>
    public Side(Channel<T> channel, Factor<T> factor, Partition<T>? partition = null, MarkedSet? changed = null)
    {
        this.channel = channel;
        this.partition = partition;
        this.changed = changed;
        sampler = channel.Sampler;
        records = sampler.Living;
        clock = sampler.Clock;
        isWholeTerm = partition is null && channel.Scale is null;
        hazards = new StateHazards<T>(factor);
        draws = new IndexSampler(sampler.Stream.NextBits());
        number = sampler.Add(this);
    }

    public Channel<T> Channel => channel;

    /// <summary>While set, it is given each state's level, or NaN, and the lives with a constant hazard are left to it.</summary>
    public Action<int, double>? LevelKeeper { get; set; }

    /// <summary>Takes over the lives that were left to the <see cref="LevelKeeper"/>.</summary>
    public void ListEveryone()
    {
        LevelKeeper = null;
        sampler.States.Teach(this);
        for (int slot = 0; slot < sampler.Living.SlotsUsed; slot++)
        {
            if (hazards.LevelOf(records[slot].State) is > 0 and double level)
                List(slot, 0, level, isExact: true);
        }
    }

    /// <summary>The sum of the bounds in a group.</summary>
    [MethodImpl(AggressiveInlining)]
    public double TotalOf(int group) => lists.Open(group).Total;

    /// <summary>Draws someone in a group whose total is positive, in proportion to a bound on that life's factor.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Draw(int group, out double bound, out double level)
    {
        ref WeightedSlots.Band band = ref lists[group].Choose(ref sampler.Uniforms);
        int position = draws.Draw(band.Slots, band.Count, out int coming);
        if (coming >= 0)
            records.Fetch(coming);
        bound = band.Bound;
        level = band.IsUneven ? band.Rates[position] : bound;
        return band.Slots[position];
    }

    /// <summary>The factor of a life that has been drawn with this level.</summary>
    [MethodImpl(AggressiveInlining)]
    public double FactorOf(int slot, double level) => level >= 0 ? level : ValueNow(slot);

    public override bool Learn(int state, T traits)
    {
        int group = partition?[state] ?? 0;
        hazards.Learn(state, traits, sampler.Living.StandingIn(state), applies: group >= 0);
        double level = hazards.LevelOf(state);
        LevelKeeper?.Invoke(state, level);
        bool varies = double.IsNaN(level);
        if (level == 0 || (!varies && LevelKeeper is not null))
            return false;
        lists.Open(group);
        bool isListed = !varies || !IsInverted(hazards.VaryingOf(state));
        if (isListed && !place.Exists)
            place = records.AddField<int>();
        if (varies && !date.Exists)
            date = records.AddField<double>();
        if (varies && isListed && !windowBound.Exists)
            windowBound = records.AddField<double>();
        if (varies)
            channel.AuditIfNeeded(hazards.VaryingOf(state));
        return true;
    }

    [MethodImpl(NoInlining)]
    public override void Move(int slot, int from, int to)
    {
        (int oldGroup, int newGroup) = partition is { } groups ? (groups[from], groups[to]) : (0, 0);
        double before = hazards.LevelOf(from);
        double after = hazards.LevelOf(to);
        if (oldGroup == newGroup && hazards.GoesOn(from, to))
            return;
        if (!(before + after >= 0))
        {
            MoveVarying(slot, from, to, oldGroup, newGroup);
            return;
        }
        if (before > 0)
            Unlist(slot, oldGroup, before);
        if (after > 0)
            List(slot, newGroup, after, isExact: true);
    }

    public override void CheckPurity(int slot, int state, T traits)
    {
        if (partition?[state] != GroupNumbers<T>.None)
            hazards.CheckPurity(state, traits, sampler.Living.StandingIn(state), records[slot].Origins, clock.Now);
    }

    /// <summary>Whether the slot still has this date.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Stands(int slot, double queued) => records.At(slot, date) == queued;

    /// <summary>The slot's date has come. True if it is an event, which <see cref="Redraw"/> must follow; otherwise its bound is renewed.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Reach(int slot)
    {
        int state = records[slot].State;
        ref readonly Hazard hazard = ref hazards.VaryingOf(state);
        int group = partition?[state] ?? 0;
        Stop(slot, group, hazard);
        if (IsInverted(hazard))
            return true;
        Schedule(slot, group, hazard);
        return false;
    }

    /// <summary>Draws the next event of a life that has had one, unless it has ended or taken up another hazard since.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Redraw(int slot)
    {
        int state = records[slot].State;
        if (double.IsNaN(hazards.LevelOf(state)) && double.IsNaN(records.At(slot, date)))
            Schedule(slot, 0, hazards.VaryingOf(state));
    }

    [MethodImpl(NoInlining)]
    private void MoveVarying(int slot, int from, int to, int oldGroup, int newGroup)
    {
        double before = hazards.LevelOf(from);
        if (double.IsNaN(before))
            Stop(slot, oldGroup, hazards.VaryingOf(from));
        else if (before > 0 && LevelKeeper is null)
            Unlist(slot, oldGroup, before);
        double after = hazards.LevelOf(to);
        if (double.IsNaN(after))
            Start(slot, newGroup, hazards.VaryingOf(to));
        else if (after > 0 && LevelKeeper is null)
            List(slot, newGroup, after, isExact: true);
    }

    [MethodImpl(AggressiveInlining)]
    private bool IsInverted(in Hazard hazard) => isWholeTerm && !hazard.CallsUser;

    private double ValueNow(int slot) =>
        ModelFault.CheckedRate(
            hazards.VaryingOf(records[slot].State).At(records[slot].Origins, clock.Now),
            records.At(slot, windowBound)
        );

    [MethodImpl(AggressiveInlining)]
    private void List(int slot, int group, double bound, bool isExact)
    {
        ref WeightedSlots list = ref lists[group];
        int position = list.Add(slot, bound, isExact);
        records.At(slot, place) = position;
        Changed(group, list.Total);
    }

    [MethodImpl(AggressiveInlining)]
    private void Unlist(int slot, int group, double bound)
    {
        int position = records.At(slot, place);
        ref WeightedSlots list = ref lists[group];
        records.At(list.RemoveAt(position, bound), place) = position;
        Changed(group, list.Total);
    }

    [MethodImpl(AggressiveInlining)]
    private void Changed(int group, double total)
    {
        if (changed is null)
        {
            channel.SetTotal(total);
            return;
        }
        changed.Mark(group);
        channel.Unsettle();
    }

    [MethodImpl(NoInlining)]
    private void Start(int slot, int group, in Hazard hazard)
    {
        sampler.Errors.Part = channel.Running.Index;
        sampler.Effects.Exact.Meet(channel.Running.Index, channel.Rate, hazard, slot);
        Schedule(slot, group, hazard);
    }

    [MethodImpl(AggressiveInlining)]
    private void Stop(int slot, int group, in Hazard hazard)
    {
        records.At(slot, date) = double.NaN;
        if (!IsInverted(hazard) && records.At(slot, windowBound) is > 0 and double bound)
            Unlist(slot, group, bound);
    }

    [MethodImpl(AggressiveInlining)]
    private void Schedule(int slot, int group, in Hazard hazard)
    {
        Origins origins = records[slot].Origins;
        double until = double.MaxNative(channel.LastDate(slot), clock.Now); // For a newcomer at maxAge, it may have rounded to the past.
        double next = IsInverted(hazard)
            ? hazard.NextEvent(origins, clock.Now, until, ref sampler.Stream)
            : OpenWindow(slot, group, hazard, until);
        records.At(slot, date) = next;
        if (next < until)
            sampler.Queue(number, slot, next);
    }

    /// <summary>Lists the life under a bound, and returns the date on which that expires.</summary>
    private double OpenWindow(int slot, int group, in Hazard hazard, double until)
    {
        double bound = Envelope.Window(hazard, records[slot].Origins, clock.Now, until, !isWholeTerm, out double end);
        records.At(slot, windowBound) = bound;
        if (bound > 0)
            List(slot, group, bound, isExact: false);
        return end;
    }
}
