namespace PopSim;

/// <summary>
/// Everyone on one clock. Each rate is a channel whose candidates arrive at a rate that is constant until the next
/// event or queued date. A hazard that varies and can be inverted skips the candidates, and queues its event.
/// </summary>
internal sealed class CoupledEngine<T> : OneClockEngine<T>
{
    /// <summary>Uniform on (0, 1).</summary>
    public DrawBuffer Uniforms;

    private readonly Channel<T>[] channels;
    private readonly Channel<T>[] trackers;
    private readonly double[] cumulative;
    private DrawBuffer waits;
    private DateQueue<(int Channel, int Slot)> queue;
    private int purgeAt = 1024;

    public CoupledEngine(RunPlan<T> plan)
        : base(plan)
    {
        (Uniforms, waits) = (new(Stream.NextBits(), Variates.Uniforms), new(Stream.NextBits(), Variates.Exponentials));
        queue = new(plan.Start, plan.Horizon);
        var all = new List<Channel<T>>();
        foreach ((int part, ModelEvent<T> modelEvent) in plan.Model.Events)
        {
            foreach (Rate<T> rate in modelEvent.Rates)
            {
                if (!rate.IsOff)
                    all.Add(Channel<T>.For(new ChannelSetup<T>(this, Parts[part], rate, all.Count)));
            }
        }
        (channels, cumulative) = ([.. all], new double[all.Count]);
        trackers = Array.FindAll(channels, channel => channel.TracksLives);
    }

    /// <summary>Asks for the channel to be called at a date. Entries that it no longer wants are dropped lazily.</summary>
    public void Queue(int channel, int slot, double date)
    {
        if (date >= Plan.Horizon)
            return;
        if (queue.Count > purgeAt)
            Purge();
        queue.Add((channel, slot), date);
    }

    public void Fetch(int slot)
    {
        Living.Fetch(slot);
        foreach (Channel<T> channel in trackers)
            channel.Fetch(slot);
    }

    protected override void Simulate()
    {
        foreach (Channel<T> channel in channels)
        {
            Blamed = channel.Running.Index;
            channel.Open();
        }
        while (!Stopped && Now < Plan.Horizon)
        {
            double due = double.MinNative(NextDate, queue.Next);
            if (!Propose(Weigh(), due))
                Reach(due);
        }
    }

    protected override void Added(int slot)
    {
        foreach (Channel<T> channel in trackers)
        {
            Blamed = channel.Running.Index;
            channel.Added(slot);
        }
    }

    protected override void Changed(int slot)
    {
        foreach (Channel<T> channel in trackers)
        {
            Blamed = channel.Running.Index;
            channel.Changed(slot);
        }
    }

    protected override void Removing(int slot)
    {
        foreach (Channel<T> channel in trackers)
            channel.Removing(slot);
    }

    private void Purge()
    {
        if (queue.Count > 2L * Living.Count * trackers.Length)
            queue = queue.Where((entry, queued) => channels[entry.Channel].IsDue(entry.Slot, queued));
        purgeAt = 1024 + (2 * queue.Count);
    }

    [MethodImpl(AggressiveInlining)]
    private double Weigh()
    {
        double alive = Living.Count;
        double total = 0;
        Channel<T>[] all = channels;
        Subject = Nobody;
        for (int i = 0; i < all.Length; i++)
            cumulative[i] = total += all[i].CandidateRate(alive);
        return total < double.PositiveInfinity ? total : throw LimitFault.Precision();
    }

    // Invariant: until an event happens or the due date comes, each channel's candidates arrive at the rate just
    // weighed. The wait is memoryless, so a candidate beyond that date can be thrown away.
    [MethodImpl(AggressiveInlining)]
    private bool Propose(double total, double due)
    {
        double candidate;
        while ((candidate = Now + (waits.Next() / total)) < due)
        {
            double target = Uniforms.Next() * total;
            int chosen = 0;
            while (target >= cumulative[chosen])
                chosen++;
            Channel<T> channel = channels[chosen];
            Blamed = channel.Running.Index;
            MoveTo(candidate);
            if (channel.Accepts())
            {
                Happen(channel.Running, Subject);
                return true;
            }
            channel.Running.Rejected++;
        }
        return false;
    }

    private void Reach(double due)
    {
        if (due == NextDate)
        {
            Now = due;
            Settle();
            return;
        }

        (int index, int slot) = queue.Take();
        if (queue.Count > 0 && queue.Peek().Slot is var coming and not Nobody)
            Fetch(coming);
        Channel<T> channel = channels[index];
        (Blamed, Subject) = (channel.Running.Index, slot);
        if (channel.IsDue(slot, due) && channel.QueuesEvents(slot))
        {
            bool isTied = Ties.AreClose(Now, due) || Ties.AreClose(due, queue.Next);
            MoveTo(due);
            if (isTied)
                RequireNoRace(channel, slot);
            channel.Renew(slot, afterEvent: true);
            Happen(channel.Running, slot);
            return;
        }
        Now = due;
        Meter.Other();
        if (channel.IsDue(slot, due))
            channel.Renew(slot, afterEvent: false);
    }

    // Candidates are chosen by their rates however their dates round. Only a queued event can win by rounding.
    private void RequireNoRace(Channel<T> channel, int slot)
    {
        double rate = SteepRate(channel, slot);
        if (rate == 0)
            return;
        if (slot != Nobody)
            Ties.RequireNoRace(Plan.Model, Living.View(slot, Now), Census);
        if (Plan.Model.Coupling is null)
            return;

        // Where lives are coupled their order matters too, unless they run the same risk.
        string name = Plan.Model.All[channel.Running.Index].Name;
        foreach (Channel<T> other in channels)
        {
            if (other.Running != channel.Running && Ties.IsSteep(other.CandidateRate(Living.Count), Now))
                throw LimitFault.Race(name, Plan.Model.All[other.Running.Index].Name);
        }
        Blamed = channel.Running.Index;
        if (!Ties.AreClose(Now, queue.Next))
            return;
        (int index, int rivalSlot) = queue.Peek();
        Channel<T> rival = channels[index];
        double rivalRate = rival.IsDue(rivalSlot, queue.Next) ? SteepRate(rival, rivalSlot) : 0;
        bool isAlike = rival.Running == channel.Running && (rivalSlot == slot || rivalRate == rate);
        if (rivalRate > 0 && !isAlike)
            throw LimitFault.Race(name, Plan.Model.All[rival.Running.Index].Name);
    }

    private double SteepRate(Channel<T> channel, int slot) =>
        Ties.SteepRate(channel.Rate, slot == Nobody ? default : Living.View(slot, Now), Now, Census);
}
