using PopSim.Core.Effects;
using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>Gives each life that one thread's kernels make its lineage, and gathers it.</summary>
internal sealed class OffspringCollector<T>(RunClock clock, List<Descent>? descents) : IOffspringSink<T>
{
    /// <summary>On the stream of the kernel in hand.</summary>
    public readonly Rng Rng = Rng.ForRekeying();

    /// <summary>Where offspring go when lives are simulated whole.</summary>
    public readonly OffspringBuffer<T> Blocks = new();

    /// <summary>Where they go instead in a run in legs.</summary>
    public Litters<T>? Litters;

    private ulong kernelKey;
    private ulong maker;
    private long litter;
    private int lane;

    [MethodImpl(AggressiveInlining)]
    public void StartKernel(ulong key, int parentLane, ulong makerKey)
    {
        kernelKey = key;
        maker = makerKey;
        Rng.Rekey(key);
        litter = 0;
        lane = parentLane;
    }

    [MethodImpl(AggressiveInlining)]
    public void Add(int parent, double birth, double entry, T traits)
    {
        clock.Meter.NewLife();
        ulong lineage = RandomStream.Offspring(kernelKey, litter++);
        descents?.Add(new Descent(lineage, maker));
        if (Litters is { } litters)
            litters.Add(lane, parent, birth, entry, traits, lineage);
        else
            Blocks.Add(parent, birth, entry, traits, lineage);
    }
}
