using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// The rate of each channel's candidates. A scale is asked again only when something that it read has changed. Of many
/// channels only those that have changed are weighed again; a few are all weighed, which costs less than listing them.
/// </summary>
internal sealed class ChannelRates<T>
{
    private const int Few = 4;
    private const int CheckedAtOnce = 8;

    private readonly Census<T> census;
    private readonly Dependencies dependencies;
    private readonly ErrorContext<T> errors;
    private readonly Channel<T>[] channels;
    private readonly List<Channel<T>> growingWithAlive = [];
    private readonly RateTree tree;
    private readonly Unchecked<int> listed;
    private int listedCount;
    private int weighedAlive = -1;

    public ChannelRates(Channel<T>[] channels, Census<T> census, ErrorContext<T> errors)
    {
        this.channels = channels;
        this.census = census;
        this.errors = errors;
        dependencies = census.Dependencies;
        tree = new RateTree(channels.Length);
        listed = new(channels.Length);
        census.VariableChanged = () => TouchReaders(Census<T>.VariablesInput);
        ForgetAll();
    }

    [MethodImpl(AggressiveInlining)]
    public Channel<T> Choose(double uniform, double total)
    {
        Channel<T>[] all = channels;
        if (all.Length > Few)
            return all[tree.Choose(uniform)];
        double point = uniform * total;
        int chosen = 0;
        for (double sum = tree[0]; point >= sum; sum += tree[chosen])
            chosen++;
        return all[chosen];
    }

    [MethodImpl(AggressiveInlining)]
    public void List(Channel<T> channel)
    {
        channel.IsListed = true;
        listed[listedCount++] = channel.Index;
    }

    /// <summary>Something in the census has changed.</summary>
    [MethodImpl(AggressiveInlining)]
    public void TouchReaders(int input)
    {
        foreach (int reader in dependencies.ReadersOf(input))
            Forget(channels[reader]);
    }

    public void ForgetAll()
    {
        foreach (Channel<T> channel in channels)
            Forget(channel);
    }

    /// <summary>Flowing variables have moved. No scale of a group or of links reads those.</summary>
    public void ForgetWholeScales()
    {
        foreach (Channel<T> channel in channels)
        {
            if (channel.Scale is null)
                continue;
            channel.Factor = double.NaN;
            if (!channel.IsListed)
                List(channel);
        }
    }

    /// <summary>Brings every rate up to date, and returns their total.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Weigh(int alive)
    {
        if (alive != weighedAlive)
            FollowAlive(alive);
        errors.Subject = Actors.Nobody;
        double total = 0;
        Channel<T>[] all = channels;
        if (all.Length > Few)
            total = WeighListed(alive);
        else
        {
            for (int index = 0; index < all.Length; index++)
                total += tree[index] = RateOf(all[index], alive);
        }
        return total < double.PositiveInfinity ? total : throw LimitFault.Precision();
    }

    /// <summary>The channel's rate as it stands, asked afresh.</summary>
    public double RateNow(Channel<T> channel, int alive) =>
        channel.UnscaledRate(alive) is var rate && rate != 0 && channel.Scale is not null ? rate * Ask(channel) : rate;

    /// <summary>
    /// Asks every scale again after a pause in which nothing has happened, and fails if a rate has moved: the candidate that
    /// was drawn before the pause would stand in its way.
    /// </summary>
    public void RequireUnchanged(int alive)
    {
        double[] kept = Array.ConvertAll(channels, channel => tree[channel.Index]);
        ForgetAll();
        Weigh(alive);
        foreach (Channel<T> channel in channels)
        {
            errors.Part = channel.Running.Index;
            Purity.RequireSameTotal(kept[channel.Index], tree[channel.Index]);
        }
    }

    /// <summary>Asks again for the next few scales that are kept. Call it just after <see cref="Weigh"/>.</summary>
    public void CheckPurity(int round)
    {
        for (int i = 0; i < Math.Min(CheckedAtOnce, channels.Length); i++)
        {
            Channel<T> channel = channels[(((long)round * CheckedAtOnce) + i) % channels.Length];
            if (channel.Scale is not null && channel.UnscaledRate(weighedAlive) != 0)
                Purity.RequireSame(channel.Factor, Ask(channel), "scaledBy", "the same census");
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Forget(Channel<T> channel)
    {
        channel.Factor = channel.Scale is null ? 1 : double.NaN;
        if (channel.HasLocalScales)
            channel.IsUnsettled = channel.AreScalesStale = true;
        if (!channel.IsListed)
            List(channel);
    }

    private void ListGrowing()
    {
        foreach (Channel<T> channel in growingWithAlive)
        {
            channel.FollowsAlive = false;
            if (!channel.IsListed)
                List(channel);
        }
        growingWithAlive.Clear();
    }

    private double WeighListed(double alive)
    {
        ReadOnlySpan<int> changed = listed.Items.AsSpan(0, listedCount);
        foreach (int index in changed)
        {
            Channel<T> channel = channels[index];
            tree[index] = RateOf(channel, alive);
            channel.IsListed = false;
            if (channel.GrowsWithAlive && !channel.FollowsAlive)
                growingWithAlive.Add(channel);
            channel.FollowsAlive |= channel.GrowsWithAlive;
        }
        listedCount = 0;
        tree.Sum(changed);
        return tree.Total;
    }

    // A scale is never read in vain: where nobody is at risk it may well be 0/0.
    [MethodImpl(AggressiveInlining)]
    private double RateOf(Channel<T> channel, double alive)
    {
        if (channel.IsUnsettled)
            Settle(channel);
        double unscaled = channel.UnscaledRate(alive);
        if (!double.IsNaN(channel.Factor))
            return unscaled * channel.Factor;
        return unscaled == 0 ? 0 : unscaled * (channel.Factor = Ask(channel));
    }

    private void Settle(Channel<T> channel)
    {
        errors.Part = channel.Running.Index;
        dependencies.Begin(channel.Index);
        channel.Settle(channel.AreScalesStale);
        dependencies.End();
        channel.IsUnsettled = channel.AreScalesStale = false;
    }

    [MethodImpl(AggressiveInlining)]
    private double Ask(Channel<T> channel)
    {
        errors.Part = channel.Running.Index;
        dependencies.Begin(channel.Index);
        double scale = channel.Scale!(census);
        dependencies.End();
        return ModelFault.CheckedScale(scale);
    }

    [MethodImpl(AggressiveInlining)]
    private void FollowAlive(int alive)
    {
        // Any rate but an entry's stops when the last one has gone.
        if (alive == 0 || weighedAlive == 0)
            ForgetAll();
        weighedAlive = alive;
        if (growingWithAlive.Count > 0)
            ListGrowing();
        TouchReaders(Census<T>.AliveInput);
    }
}
