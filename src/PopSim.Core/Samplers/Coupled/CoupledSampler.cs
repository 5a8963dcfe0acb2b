namespace PopSim;

/// <summary>
/// Everyone on one clock. Each rate is a channel whose candidates arrive at a rate that is constant until the next
/// event or queued date. A hazard that varies and can be inverted skips the candidates, and queues its event.
/// </summary>
internal sealed class CoupledSampler<T> : ISampler
{
    private const int FewChannels = 8;

    public readonly RunState<T> State;
    public readonly RosterEffects<T> Effects;
    public readonly ChannelRates<T> Rates;
    public readonly RosterAudit<T> Audit;
    public RandomStream Stream;

    /// <summary>Uniform on (0, 1).</summary>
    public DrawBuffer Uniforms;

    private readonly RunClock clock;
    private readonly ErrorContext<T> errors;
    private readonly Roster<T> living;
    private readonly Channel<T>[] channels;
    private readonly HazardChannel<T>[] hazards;
    private readonly LinkChannel<T>[] links;
    private readonly int groupedChannels;
    private readonly StateIndex<T> states;
    private PurityChecks purityChecks;
    private DrawBuffer waits;
    private DateQueue<(int Channel, int Slot)> queue;
    private int purgeAt = 1024;
    private bool isOpen;
    private bool mustReweigh;
    private double held = double.NaN; // The candidate that lay beyond the last pause.

    public CoupledSampler(RunState<T> state, RosterEffects<T> effects, RosterAudit<T> audit)
    {
        State = state;
        Audit = audit;
        Effects = effects;
        clock = state.Clock;
        errors = state.Errors;
        living = effects.Living;
        Stream = new RandomStream(state.Plan.Key);
        Uniforms = new DrawBuffer(Stream.NextBits(), Variates.Uniforms);
        waits = new DrawBuffer(Stream.NextBits(), Variates.Exponentials);
        queue = new(state.Plan.Start, state.Plan.Horizon);
        var all = new List<Channel<T>>();
        foreach ((int part, ModelEvent<T> modelEvent) in state.Plan.Model.Events)
        {
            foreach (Rate<T> rate in modelEvent.Rates)
            {
                if (!rate.IsOff)
                    all.Add(Channel<T>.For(new ChannelSetup<T>(this, state.Parts[part], rate, all.Count)));
            }
        }
        channels = [.. all];
        hazards = [.. all.OfType<HazardChannel<T>>()];
        links = [.. all.OfType<LinkChannel<T>>()];
        groupedChannels = all.OfType<GroupedChannel<T>>().Count();
        Rates = new ChannelRates<T>(channels, effects.Census, errors);
        states = new StateIndex<T>(state, effects, Rates, hazards);
        effects.AddIndex(states);
        foreach (Channel<T> channel in channels)
        {
            if (channel.TracksLives)
                effects.AddIndex(channel);
        }
    }

    private enum Step
    {
        Happened,
        ReachedDue,
        Paused,
        Reweigh,
    }

    /// <summary>Asks for the channel to be called at a date. Entries that it no longer wants are dropped lazily.</summary>
    public void Queue(int channel, int slot, double date)
    {
        if (date >= State.Plan.Horizon)
            return;
        if (queue.Count > purgeAt)
            Purge();
        queue.Add((channel, slot), date);
    }

    /// <summary>The channel has just rejected a candidate, and can now lower its rate.</summary>
    public void Reweigh(Channel<T> channel)
    {
        channel.IsUnsettled = true;
        if (!channel.IsListed)
            Rates.List(channel);
        mustReweigh = true;
    }

    /// <summary>Starts to fetch a life on which the channel is soon to act.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Fetch(int slot, Channel<T> acting)
    {
        living.Fetch(slot);
        if (!acting.Running.EndsLife || hazards.Length > FewChannels)
        {
            (acting as HazardChannel<T>)?.Fetch(slot);
            return;
        }
        foreach (HazardChannel<T> channel in hazards)
            channel.Fetch(slot);
    }

    public void Advance(double pause)
    {
        if (clock.Due <= clock.Now)
            return;
        if (!isOpen)
            Open();
        if (clock.WasInterrupted)
            AskAllAgain();
        while (true)
        {
            double total = Rates.Weigh(living.Count);
            double due = double.MinNative(clock.Due, queue.Next);
            foreach (LinkChannel<T> channel in links)
                due = double.MinNative(due, channel.Next);
            if (purityChecks.IsDue())
                CheckPurity();
            Step step = Propose(total, due, pause);
            if (step == Step.Paused || (step == Step.ReachedDue && due == clock.Due))
            {
                clock.Now = Math.Min(due, pause);
                return;
            }
            bool hasHappened =
                step == Step.Happened
                || (step == Step.ReachedDue && (due == queue.Next ? TakeQueued(due) : TakeLink(due)));
            if (hasHappened && clock.MustSettle)
                return;
        }
    }

    private void Open()
    {
        isOpen = true;
        foreach (Channel<T> channel in channels)
        {
            errors.Part = channel.Running.Index;
            errors.Subject = Target.Nobody;
            channel.Open();
        }
    }

    private void Purge()
    {
        if (queue.Count > 2L * living.Count * (hazards.Length + groupedChannels))
            queue = queue.Where((entry, queued) => channels[entry.Channel].IsDue(entry.Slot, queued));
        purgeAt = 1024 + (2 * queue.Count);
    }

    // A scale may read a value that an action has set. A rateBy may not, and this is the time to catch one that does.
    private void AskAllAgain()
    {
        clock.WasInterrupted = false;
        if (double.IsNaN(held))
            Rates.ForgetAll();
        else
            Rates.RequireUnchanged(living.Count);
        purityChecks.Hasten();
    }

    [MethodImpl(NoInlining)]
    private void CheckPurity()
    {
        Rates.CheckPurity(purityChecks.Made);
        if (living.Count > 0)
            states.CheckPurity(living.SlotAt((int)(Keys.Mix((ulong)purityChecks.Made) % (ulong)living.Count)));
        errors.Subject = Target.Nobody;
    }

    // Invariant: until an event happens or the due date comes, each channel's candidates arrive at the rate just
    // weighed. The wait is memoryless, so a candidate beyond that date can be thrown away.
    [MethodImpl(AggressiveInlining)]
    private Step Propose(double total, double due, double pause)
    {
        double candidate = double.IsNaN(held) ? clock.Now + (waits.Next() / total) : held;
        held = double.NaN;
        for (; candidate < due && candidate <= pause; candidate = clock.Now + (waits.Next() / total))
        {
            Channel<T> channel = Rates.Choose(Uniforms.Next(), total);
            errors.Part = channel.Running.Index;
            clock.MoveTo(candidate);
            Target target = channel.Thin();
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
    private void Happen(Channel<T> channel, Target target)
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
        errors.Part = channel.Running.Index;
        clock.MoveTo(due);
        Target target = channel.Take();
        if (target.IsRejected)
            channel.Running.Rejected++;
        else
            Happen(channel, target);
        return !target.IsRejected;
    }

    /// <summary>Moves to the first queued date. True if that was an event.</summary>
    private bool TakeQueued(double due)
    {
        (int index, int slot) = queue.Take();
        if (queue.Count > 0 && queue.Peek() is { Slot: not Target.Nobody } coming)
            Fetch(coming.Slot, channels[coming.Channel]);
        Channel<T> channel = channels[index];
        errors.Part = channel.Running.Index;
        errors.Subject = slot;
        if (channel.IsDue(slot, due) && channel.QueuesEvents(slot))
        {
            bool isTied = Ties.AreClose(clock.Now, due) || Ties.AreClose(due, queue.Next);
            clock.MoveTo(due);
            if (isTied)
                new QueuedRaces<T>(State, Effects, channels, Rates, queue).RequireNone(channel, slot);
            channel.Renew(slot, afterEvent: true);
            Happen(channel, new Target(slot));
            if (channel.Running.Kernels.Becomes is not null)
            {
                errors.Part = channel.Running.Index;
                channel.RedrawAfterChange(slot);
            }
            return true;
        }
        clock.Now = due;
        clock.Meter.Other();
        if (channel.IsDue(slot, due))
            channel.Renew(slot, afterEvent: false);
        return false;
    }
}
