namespace PopSim;

// What events do to the lives in the lanes.
internal sealed partial class LifelineWorker<T>
{
    private ulong kernelKey;
    private long litter;

    protected override void End(int lane, ushort cause) => writer!.End(lanes.FirstRow + lane, lanes.Time[lane], cause);

    [MethodImpl(AggressiveInlining)]
    protected override void Change(int lane, T traits, ushort label)
    {
        Lanes<T> all = lanes;
        double time = all.SpellStart[lane] = all.Time[lane];
        Record(writer!, all.FirstRow + lane, time, all.Traits[lane], traits, label);
        all.Traits[lane] = traits;
        all.SpellKey[lane] = Keys.Offset(all.SpellKey[lane], 0);
    }

    [MethodImpl(AggressiveInlining)]
    protected override void Add(int parent, double birth, T traits)
    {
        Meter.NewLife();
        Nursery.Add(parent, birth, Now, traits, RandomStream.Offspring(kernelKey, litter++));
    }

    [MethodImpl(AggressiveOptimization)]
    private void Multiply(Clock<T> clock, ReadOnlySpan<int> accepted)
    {
        (Step<T> step, Lanes<T> all) = (clock.Step, lanes);
        foreach (int lane in accepted)
        {
            Now = all.Time[all.Current = lane];
            StartKernel(clock.NextKernelKey(lane));
            Multiply(step, new Occurrence<T>(all.Individual(lane)));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void Change(Clock<T> clock, ReadOnlySpan<int> accepted, Func<Rng, Occurrence<T>, T> becomes)
    {
        (Lanes<T> all, Rng rng, ushort label) = (lanes, Rng, clock.Step.Code);
        bool isSwap = clock.Step.Effect == Effect.Swap;
        foreach (int lane in accepted)
        {
            all.Current = lane;
            rng.Rekey(isSwap ? clock.NextKernelKey(lane) : clock.SecondKernelKey(lane));
            Change(lane, becomes(rng, new Occurrence<T>(all.Individual(lane))), label);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void StartKernel(ulong key)
    {
        Rng.Rekey(kernelKey = key);
        litter = 0;
    }
}
