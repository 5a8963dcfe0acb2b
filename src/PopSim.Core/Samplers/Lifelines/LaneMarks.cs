using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>Thins one term's events again, by their marks.</summary>
internal sealed class LaneMarks<T>(
    Func<Individual<T>, double, bool> keepsMark,
    Lanes<T> lanes,
    Unchecked<RandomStream> streams
)
{
    private readonly Unchecked<int> kept = new(lanes.Width);
    private readonly Unchecked<int> dropped = new(lanes.Width);

    /// <summary>The lanes that still have their events. The others join the rejected. Both last until the next call.</summary>
    [MethodImpl(AggressiveOptimization)]
    public ReadOnlySpan<int> Thin(ReadOnlySpan<int> accepted, scoped ref ReadOnlySpan<int> rejected)
    {
        var partition = new Partition(kept, dropped);
        foreach (int lane in rejected)
            partition.Put(lane, false);
        foreach (int lane in accepted)
        {
            lanes.Current = lane;
            partition.Put(lane, keepsMark(lanes.Individual(lane), streams[lane].NextDouble()));
        }
        rejected = partition.Rest;
        return partition.Caught;
    }
}
