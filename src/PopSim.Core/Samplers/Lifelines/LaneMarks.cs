using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>Thins one term's events again, by their marks.</summary>
internal sealed class LaneMarks<T>(IMarkTest<T> test, LaneTerm<T> term, Lanes<T> lanes, Unchecked<RandomStream> streams)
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
        foreach (ref readonly Occurrence<T> candidate in lanes.Occurrences(accepted))
        {
            int lane = lanes.Current = candidate.Subject.Slot;
            bool isKept = test.Keeps(candidate, lanes.Lineage[lane], term.KernelKey(lane), streams[lane].NextDouble());

            // A total also depends on the luck of events that are not aligned, so a ruling draws the later spells afresh.
            if (test.WasRuled)
                lanes.SpellKey[lane] = Keys.Mix(lanes.SpellKey[lane] + streams[lane].Position);

            // The test may have seen what this key gives, so the next candidate must not have it.
            if (!isKept)
                term.NextKernelKey(lane);
            partition.Put(lane, isKept);
        }
        rejected = partition.Rest;
        return partition.Caught;
    }
}
