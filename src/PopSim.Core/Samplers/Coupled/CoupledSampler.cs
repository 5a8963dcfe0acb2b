namespace PopSim;

/// <summary>
/// Everyone on one clock. Each rate is a channel whose candidates arrive at a rate that is constant until the next
/// event or queued date. A hazard that varies and can be inverted skips the candidates, and queues its event.
/// </summary>
internal sealed class CoupledSampler<T> : ISampler
{
    public readonly RunState<T> State;
    public readonly RosterEffects<T> Effects;
    public RandomStream Stream;

    /// <summary>Uniform on (0, 1).</summary>
    public DrawBuffer Uniforms;

    private readonly RunClock clock;
    private readonly ErrorContext<T> errors;
    private readonly Roster<T> living;
    private readonly Channel<T>[] channels;
    private readonly Channel<T>[] trackers;
    private readonly double[] cumulative;
    private DrawBuffer waits;
    private DateQueue<(int Channel, int Slot)> queue;
    private int purgeAt = 1024;
    private bool isOpen;
    private double held = double.NaN; // The candidate that lay beyond the last pause.

    public CoupledSampler(RunState<T> state, RosterEffects<T> effects)
    {
        State = state;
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
        cumulative = new double[all.Count];
        trackers = Array.FindAll(channels, channel => channel.TracksLives);
        foreach (Channel<T> tracker in trackers)
            effects.AddIndex(tracker);
    }

    private enum Step
    {
        Happened,
        ReachedDue,
        Paused,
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

    public void Fetch(int slot)
    {
        living.Fetch(slot);
        foreach (Channel<T> channel in trackers)
            channel.Fetch(slot);
    }

    public void Advance(double pause)
    {
        if (clock.Due <= clock.Now)
            return;
        if (!isOpen)
            Open();
        while (true)
        {
            double due = double.MinNative(clock.Due, queue.Next);
            Step step = Propose(Weigh(), due, pause);
            if (step == Step.Paused || (step == Step.ReachedDue && due == clock.Due))
            {
                clock.Now = Math.Min(due, pause);
                return;
            }
            if ((step == Step.Happened || TakeQueued(due)) && clock.MustSettle)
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
        if (queue.Count > 2L * living.Count * trackers.Length)
            queue = queue.Where((entry, queued) => channels[entry.Channel].IsDue(entry.Slot, queued));
        purgeAt = 1024 + (2 * queue.Count);
    }

    [MethodImpl(AggressiveInlining)]
    private double Weigh()
    {
        double alive = living.Count;
        double total = 0;
        Channel<T>[] all = channels;
        errors.Subject = Target.Nobody;
        for (int i = 0; i < all.Length; i++)
            cumulative[i] = total += all[i].CandidateRate(alive);
        return total < double.PositiveInfinity ? total : throw LimitFault.Precision();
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
            double point = Uniforms.Next() * total;
            int chosen = 0;
            while (point >= cumulative[chosen])
                chosen++;
            Channel<T> channel = channels[chosen];
            errors.Part = channel.Running.Index;
            clock.MoveTo(candidate);
            Target target = channel.Thin();
            if (!target.IsRejected)
            {
                Effects.Happen(channel.Running, target);
                return Step.Happened;
            }
            channel.Running.Rejected++;
        }
        if (due <= pause)
            return Step.ReachedDue;
        held = candidate;
        return Step.Paused;
    }

    /// <summary>Moves to the first queued date. True if that was an event.</summary>
    private bool TakeQueued(double due)
    {
        (int index, int slot) = queue.Take();
        if (queue.Count > 0 && queue.Peek().Slot is var coming and not Target.Nobody)
            Fetch(coming);
        Channel<T> channel = channels[index];
        errors.Part = channel.Running.Index;
        errors.Subject = slot;
        if (channel.IsDue(slot, due) && channel.QueuesEvents(slot))
        {
            bool isTied = Ties.AreClose(clock.Now, due) || Ties.AreClose(due, queue.Next);
            clock.MoveTo(due);
            if (isTied)
                new QueuedRaces<T>(State, Effects, channels, queue).RequireNone(channel, slot);
            channel.Renew(slot, afterEvent: true);
            Effects.Happen(channel.Running, new Target(slot));
            return true;
        }
        clock.Now = due;
        clock.Meter.Other();
        if (channel.IsDue(slot, due))
            channel.Renew(slot, afterEvent: false);
        return false;
    }
}
