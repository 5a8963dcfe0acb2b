using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>The number alive in each group and its tallies. It marks each group in which they change.</summary>
internal sealed class GroupCensus<T> : StateReader<T>
{
    private readonly Channel<T> channel;
    private readonly Partition<T> partition;
    private readonly MarkedSet changed;
    private readonly States<T> states;
    private readonly LocalCensus<T> tallies;
    private ByNumber<int> alive = new();

    public GroupCensus(Channel<T> channel, Partition<T> partition, MarkedSet changed)
    {
        this.channel = channel;
        this.partition = partition;
        this.changed = changed;
        Roster<T> living = channel.Sampler.Living;
        states = living.States;
        tallies = new LocalCensus<T>(channel.Sampler.Effects.Census, () =>
            from slot in living.Slots()
            where partition[living[slot].State] != Partition<T>.None
            select (partition[living[slot].State], living.TraitsOf(slot))
        );
        channel.Read(this);
    }

    public int AliveIn(int group) => alive.Open(group);

    /// <inheritdoc cref="LocalCensus{T}.Of"/>
    public Census<T> Of(int group) => tallies.Of(group, AliveIn(group));

    /// <summary>Marks every group with members, since something else that a scale reads has changed.</summary>
    public void MarkAll()
    {
        for (int group = 0; group < partition.Count; group++)
        {
            if (AliveIn(group) > 0)
                changed.Mark(group);
        }
    }

    public override bool Learn(int state, T traits) => partition[state] != Partition<T>.None;

    public override void Move(int slot, int from, int to)
    {
        int before = partition[from];
        int after = partition[to];
        if (before == after && tallies.IsEmpty)
            return;
        channel.Sampler.Errors.Part = channel.Running.Index;
        if (before != Partition<T>.None)
        {
            alive[before]--;
            if (!tallies.IsEmpty)
                tallies.Remove(before, states[from]);
            changed.Mark(before);
        }
        if (after != Partition<T>.None)
        {
            alive.Open(after)++;
            if (!tallies.IsEmpty)
                tallies.Add(after, states[to]);
            changed.Mark(after);
        }
        channel.Unsettle();
    }
}
