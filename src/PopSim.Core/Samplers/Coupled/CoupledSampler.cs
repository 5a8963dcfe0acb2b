using PopSim.Core.Effects;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Recording;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>
/// Everyone on one clock. Each rate is a channel whose candidates arrive at a rate that is constant until the next
/// event or queued date. A hazard that varies and can be inverted skips the candidates, and queues its event.
/// </summary>
internal sealed partial class CoupledSampler<T> : IFollowsFlows<T>
{
    private const int StepsInCall = 64;

    public readonly RunState<T> State;
    public readonly RosterEffects<T> Effects;
    public readonly ChannelRates<T> Rates;
    public readonly RosterAudit<T> Audit;
    public readonly StateIndex<T> States;
    public readonly RunPlan<T> Plan;
    public readonly RunClock Clock;
    public readonly ErrorContext<T> Errors;
    public readonly Roster<T> Living;
    public RandomStream Stream;

    /// <summary>Uniform on (0, 1).</summary>
    public DrawBuffer Uniforms;

    private readonly Channel<T>[] channels;
    private readonly LinkChannel<T>[] links;
    private readonly Schedule<QueuedDate> queue;
    private Side<T>[] sides = [];
    private PurityChecks purityChecks;
    private DrawBuffer waits;
    private bool isOpen;
    private bool mustReweigh;
    private double held = double.NaN; // The candidate that lay beyond the last pause.

    public CoupledSampler(RunState<T> state, RosterEffects<T> effects, RosterAudit<T> audit)
    {
        State = state;
        Audit = audit;
        Effects = effects;
        Clock = state.Clock;
        Errors = state.Errors;
        Living = effects.Living;
        Stream = new RandomStream(state.Plan.Key);
        Uniforms = new DrawBuffer(Stream.NextBits(), Variates.Uniforms);
        waits = new DrawBuffer(Stream.NextBits(), Variates.Exponentials);
        Plan = state.Plan;
        queue = new(Plan.Start, Plan.Horizon, 2 * Plan.Population.Alive, Stands);
        States = new StateIndex<T>(Living, effects.Census, Errors);
        var all = new List<Channel<T>>();
        foreach ((int part, ModelEvent<T> modelEvent) in state.Plan.Model.Events)
        {
            foreach (Term<T> rate in modelEvent.Terms)
            {
                if (!rate.IsOff)
                    all.Add(Channel<T>.For(new ChannelSetup<T>(this, state.Parts[part], rate, all.Count)));
            }
        }
        channels = [.. all];
        links = [.. all.OfType<LinkChannel<T>>()];
        Rates = new ChannelRates<T>(channels, effects.Census, Errors);
        effects.Census.Started = total => States.Add(new TallyTerms<T>(total, Rates), part: -1);
        effects.AddIndex(States);
    }

    private enum Step
    {
        Happened,
        ReachedDue,
        Paused,
        Reweigh,
    }

    /// <summary>Has a side follow the states, and returns the number under which it queues its dates.</summary>
    public int Add(Side<T> side)
    {
        sides = [.. sides, side.Channel.Read(side)];
        return sides.Length - 1;
    }

    /// <summary>The owner is a side's number or, for nobody's date, a channel's.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Queue(int owner, int slot, double date)
    {
        if (date < Plan.Horizon)
            queue.Add(new QueuedDate(owner, slot), date);
    }

    /// <summary>The channel has just rejected a candidate, and can now lower its rate.</summary>
    public void Reweigh(Channel<T> channel)
    {
        channel.IsUnsettled = true;
        if (!channel.IsListed)
            Rates.List(channel);
        mustReweigh = true;
    }

    public void Advance(double pause)
    {
        if (Clock.Due <= Clock.Now)
            return;
        if (!isOpen)
            Open();
        if (Clock.WasInterrupted)
            AskAllAgain();
        while (TakeSteps(pause)) { }
    }

    /// <summary>False once the driver must take over. It returns now and then, since the runtime optimises a method best when it is called often.</summary>
    [MethodImpl(NoInlining)]
    private bool TakeSteps(double pause)
    {
        RunClock clock = Clock;
        for (int steps = 0; steps < StepsInCall; steps++)
        {
            double total = Rates.Weigh(Living.Count);
            double due = double.MinNative(clock.Due, queue.Next);
            foreach (LinkChannel<T> channel in links)
                due = double.MinNative(due, channel.Next);
            if (purityChecks.IsDue())
                CheckPurity();
            Step step = Propose(total, due, pause);
            if (step == Step.Paused || (step == Step.ReachedDue && due == clock.Due))
            {
                clock.Now = Math.Min(due, pause);
                return false;
            }
            bool hasHappened =
                step == Step.Happened
                || (step == Step.ReachedDue && (due == queue.Next ? TakeQueued(due) : TakeLink(due)));
            if (hasHappened && clock.MustSettle)
                return false;
        }
        return true;
    }

    private void Open()
    {
        isOpen = true;
        foreach (Channel<T> channel in channels)
        {
            Errors.Part = channel.Running.Index;
            Errors.Subject = Actors.Nobody;
            channel.Open();
        }
    }

    private bool Stands(QueuedDate queued, double date) =>
        queued.Slot == Actors.Nobody || sides[queued.Owner].Stands(queued.Slot, date);

    private Channel<T> ChannelOf(QueuedDate queued) =>
        queued.Slot == Actors.Nobody ? channels[queued.Owner] : sides[queued.Owner].Channel;

    // A scale may read a value that an action has set. A rateBy may not, and this is the time to catch one that does.
    private void AskAllAgain()
    {
        Clock.WasInterrupted = false;
        if (double.IsNaN(held))
            Rates.ForgetAll();
        else
            Rates.RequireUnchanged(Living.Count);
        purityChecks.Hasten();
    }

    [MethodImpl(NoInlining)]
    private void CheckPurity()
    {
        Rates.CheckPurity(purityChecks.Made);
        if (Living.Probe(Keys.Mix((ulong)purityChecks.Made)) is not Actors.Nobody and int slot)
            States.CheckPurity(slot);
        Errors.Subject = Actors.Nobody;
    }

    // Invariant: until an event happens or the due date comes, each channel's candidates arrive at the rate just
    // weighed. The wait is memoryless, so a candidate beyond that date can be thrown away.
    [MethodImpl(AggressiveInlining)]
    private Step Propose(double total, double due, double pause)
    {
        double meanWait = 1 / total;
        double candidate = double.IsNaN(held) ? Clock.Now + (waits.Next() * meanWait) : held;
        held = double.NaN;
        for (; candidate < due && candidate <= pause; candidate += waits.Next() * meanWait)
        {
            Channel<T> channel = Rates.Choose(Uniforms.Next(), total);
            Errors.Part = channel.Running.Index;
            Clock.MoveTo(candidate);
            Actors target = channel.Thin();
            if (!target.IsRejected)
            {
                Happen(channel, target);
                return Step.Happened;
            }
            channel.Running.Rejected++;
            if (mustReweigh)
            {
                mustReweigh = false;
                return Step.Reweigh;
            }
        }
        if (due <= pause)
            return Step.ReachedDue;
        held = candidate;
        return Step.Paused;
    }

    [MethodImpl(AggressiveInlining)]
    private void Happen(Channel<T> channel, Actors target)
    {
        Audit.CatchUp();
        Effects.Happen(channel.Running, target);
    }

    /// <summary>Moves to the first date of a link. True if that was an event.</summary>
    private bool TakeLink(double due)
    {
        int first = 0;
        while (links[first].Next != due)
            first++;
        LinkChannel<T> channel = links[first];
        Errors.Part = channel.Running.Index;
        Clock.MoveTo(due);
        return Take(channel, channel.Take());
    }

    private bool Take(Channel<T> channel, Actors target)
    {
        if (target.IsRejected)
            channel.Running.Rejected++;
        else
            Happen(channel, target);
        return !target.IsRejected;
    }

    /// <summary>Moves to the first queued date. True if that was an event.</summary>
    private bool TakeQueued(double due)
    {
        if (!queue.Take(out QueuedDate queued))
        {
            Clock.Now = due;
            return false;
        }
        Channel<T> channel = ChannelOf(queued);
        int slot = Errors.Subject = queued.Slot;
        Errors.Part = channel.Running.Index;
        double before = Clock.Now;
        Clock.Now = due;
        if (!(slot == Actors.Nobody ? ((PoissonChannel<T>)channel).Reach() : sides[queued.Owner].Reach(slot)))
        {
            Clock.Meter.Other();
            return false;
        }
        Clock.Now = before;
        Clock.MoveTo(due);
        if (Ties.AreClose(before, due) || Ties.AreClose(due, queue.Next))
            RequireNoRace(channel, slot);
        Happen(channel, new Actors(slot));
        Errors.Part = channel.Running.Index;
        if (slot != Actors.Nobody)
            sides[queued.Owner].Redraw(slot);
        return true;
    }

    private void RequireNoRace(Channel<T> channel, int slot)
    {
        (Channel<T>, int)? rival = Ties.AreClose(Clock.Now, queue.Next)
            ? (ChannelOf(queue.Peek()), queue.Peek().Slot)
            : null;
        new QueuedRaces<T>(State, Effects, channels, Rates).RequireNone(channel, slot, rival);
    }
}

internal readonly record struct QueuedDate(int Owner, int Slot);
