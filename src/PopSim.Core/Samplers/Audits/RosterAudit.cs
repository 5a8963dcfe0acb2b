using PopSim.Core.Effects;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>
/// The <see cref="Audit"/> of an engine with one clock. It reads lives just after they join or change, one at random on
/// each of its dates, and everyone just before the horizon. Nothing changes between two events, so it catches up with its
/// dates before each, and the sampler never stops for them.
/// </summary>
internal sealed class RosterAudit<T> : LifeIndex<T>
{
    private const int ChangesReadInFull = 8192;
    private const int ChangesPerReadingAfterThose = 256;

    private readonly Audit audit;
    private readonly RunState<T> state;
    private readonly RunClock clock;
    private readonly RosterEffects<T> effects;
    private readonly Roster<T> living;
    private readonly List<AuditedRate<T>> rates = [];
    private readonly List<(int Slot, bool IsInFull)> fresh = [];
    private RandomStream stream;
    private long spellsLeft;
    private bool hasSparseRate;
    private double freshDate = double.PositiveInfinity;
    private double nextDate = double.PositiveInfinity;
    private double lastDate = double.PositiveInfinity;
    private double due = double.PositiveInfinity;

    public RosterAudit(RunState<T> state, RosterEffects<T> effects)
    {
        this.state = state;
        this.effects = effects;
        clock = state.Clock;
        living = effects.Living;
        audit = state.Plan.Audit;
        stream = new RandomStream(audit.Key);
        int founders = state.Plan.Population.Alive;
        spellsLeft = (long)(audit.Share * (ChangesReadInFull + (founders <= Audit.LivesReadInFull ? founders : 0)));
        foreach ((int part, ModelEvent<T> modelEvent) in state.Plan.Model.Events)
        {
            foreach (Term<T> rate in modelEvent.Terms)
            {
                if (rate.CallsUser)
                    Include(part, rate);
            }
        }
    }

    /// <summary>For a rate whose hazards come from the traits, call it once one of them holds a function.</summary>
    public void Include(int part, Term<T> rate)
    {
        if (rates.Exists(known => known.Part == part && ReferenceEquals(known.Rate, rate)))
            return;
        var added = new AuditedRate<T>(part, rate, audit, state, effects);
        rates.Add(added);
        hasSparseRate |= added.IsSparse;
        if (rates.Count > 1)
            return;
        effects.AddIndex(this);
        nextDate = audit.FirstAfter(clock.Now, 1, ref stream);
        lastDate = audit.JustBefore(audit.Horizon);
        due = Math.Min(nextDate, lastDate);
        for (int position = 0; position < living.Count; position++)
            Added(living.Order[position]);
    }

    public override void Added(int slot)
    {
        bool isInFull = --spellsLeft >= 0 || spellsLeft % ChangesPerReadingAfterThose == 0;
        if (!isInFull && !hasSparseRate)
            return;
        if (fresh.Count == 0)
            due = Math.Min(due, freshDate = audit.JustAfter(clock.Now));
        fresh.Add((slot, isInFull));
    }

    public override void Changed(int slot, int before, int after) => Added(slot);

    /// <summary>Call it whenever the clock has moved, before anything changes.</summary>
    [MethodImpl(AggressiveInlining)]
    public void CatchUp()
    {
        if (due < clock.Now)
            ReadDue();
    }

    // The clock goes back to each date in turn, so that an error names that one.
    [MethodImpl(NoInlining)]
    private void ReadDue()
    {
        double now = clock.Now;
        while (due < now)
        {
            clock.Now = due;
            if (due == freshDate)
                ReadFresh();
            else if (due == nextDate)
                ReadOne();
            else
                ReadEveryone();
            due = Math.Min(freshDate, Math.Min(nextDate, lastDate));
        }
        clock.Now = now;
        state.Errors.Subject = Actors.Nobody;
    }

    private void ReadFresh()
    {
        foreach (AuditedRate<T> rate in rates)
        {
            foreach ((int slot, bool isInFull) in fresh)
            {
                if ((isInFull || rate.IsSparse) && living.IsAlive(slot))
                    rate.ReadWithPartners(slot, ref stream);
            }
        }
        fresh.Clear();
        freshDate = double.PositiveInfinity;
    }

    private void ReadOne()
    {
        int slot = living.Count == 0 ? Actors.Nobody : living.Order[stream.NextIndex(living.Count)];
        foreach (AuditedRate<T> rate in rates)
            rate.Read(slot, ref stream);
        nextDate = audit.NextAfter(nextDate, 1, ref stream);
    }

    private void ReadEveryone()
    {
        lastDate = double.PositiveInfinity;
        if (!audit.CoversAll(living.Count))
            return;
        foreach (AuditedRate<T> rate in rates)
        {
            for (int position = 0; position < living.Count && !rate.IsOfPairs; position++)
                rate.Read(living.Order[position], ref stream);
        }
    }
}
