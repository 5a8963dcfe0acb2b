using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>
/// The factor of scaledByGroup in each group, for a rate whose candidates are drawn by something else: all are drawn
/// under one cap, and thinned by their own group's share of it.
/// </summary>
internal sealed class GroupScales<T>
{
    private readonly GroupScale<T> scale;
    private readonly Roster<T> living;
    private readonly Census<T> whole;
    private readonly KeyPartition<T> partition;
    private readonly GroupCensus<T> census;
    private readonly MarkedSet stale = new();
    private ByNumber<double> factors = new();
    private int wasted;

    public GroupScales(GroupScale<T> scale, Channel<T> channel)
    {
        this.scale = scale;
        living = channel.Sampler.Living;
        whole = channel.Sampler.Effects.Census;
        partition = channel.Read(new KeyPartition<T>(scale.Key, living));
        census = new GroupCensus<T>(channel, partition, stale);
    }

    public double Cap { get; private set; }

    /// <summary>Whether the cap has cost more in rejections than lowering it would.</summary>
    public bool IsWasteful => wasted > 16 + living.Count;

    /// <summary>Asks again where a group has changed, or everywhere. True if the cap has moved.</summary>
    public bool Settle(bool asksAll)
    {
        double before = Cap;
        if (asksAll)
            census.MarkAll();
        foreach (int group in stale.All)
        {
            double factor = factors.Open(group) =
                census.AliveIn(group) == 0
                    ? 0
                    : ModelFault.CheckedScale(scale.Factor(partition.KeyOf(group), census.Of(group), whole));
            if (factor > Cap)
                Cap = 1.25 * factor;
        }
        stale.Clear();
        if (IsWasteful)
        {
            Cap = 1.25 * factors.Items.Items.Max();
            wasted = 0;
        }
        return Cap != before;
    }

    public bool Keeps(int slot, double uniform)
    {
        int group = partition[living[slot].State];
        bool isKept = group != Partition<T>.None && uniform * Cap < factors[group];
        wasted += isKept ? 0 : 1;
        return isKept;
    }
}
