namespace PopSim;

// What events do to the lives in the lanes.
internal sealed partial class LifelineWorker<T>
{
    private ulong kernelKey;
    private long litter;
    private T[] newTraits = [];

    protected override void End(int lane, ushort cause) => writer!.End(lanes.FirstRow + lane, lanes.Time[lane], cause);

    protected override void Change(int lane, T traits, ushort label) => Change([lane], [traits], label);

    [MethodImpl(AggressiveInlining)]
    protected override void Add(int parent, double birth, T traits)
    {
        Meter.NewLife();
        Nursery.Add(parent, birth, Now, traits, RandomStream.Offspring(kernelKey, litter++));
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddOffspring(Clock<T> clock, ReadOnlySpan<int> accepted)
    {
        (RunningPart<T> running, Lanes<T> all) = (clock.Running, lanes);
        foreach (ref readonly Occurrence<T> occurrence in all.Occurrences(accepted))
        {
            Now = occurrence.Time;
            StartKernel(clock.NextKernelKey(all.Current = occurrence.Subject.Slot));
            AddOffspring(running, occurrence);
        }
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void Change(Clock<T> clock, ReadOnlySpan<int> accepted, Func<Rng, Occurrence<T>, T> becomes)
    {
        (Lanes<T> all, Rng rng, T[] after) = (lanes, Rng, newTraits);
        bool isSwap = clock.Running.Effect == Effect.Swap;
        ReadOnlySpan<Occurrence<T>> occurrences = all.Occurrences(accepted);
        for (int i = 0; i < occurrences.Length; i++)
        {
            int lane = all.Current = occurrences[i].Subject.Slot;
            rng.Rekey(isSwap ? clock.NextKernelKey(lane) : clock.SecondKernelKey(lane));
            after[i] = becomes(rng, occurrences[i]);
        }
        Change(accepted, after, clock.Running.Code);
    }

    [MethodImpl(AggressiveOptimization)]
    private void Change(ReadOnlySpan<int> chosen, ReadOnlySpan<T> after, ushort label)
    {
        if (Plan.KeepsHistory)
            writer!.Change(lanes.FirstRow, chosen, lanes.Time, after, label);
        for (int i = 0; !Plan.KeepsHistory && i < chosen.Length; i++)
            ChangeUnrecorded(writer!, lanes.FirstRow + chosen[i], lanes.Time[chosen[i]], after[i]);
        lanes.Change(chosen, after);
    }

    [MethodImpl(AggressiveInlining)]
    private void StartKernel(ulong key)
    {
        Rng.Rekey(kernelKey = key);
        litter = 0;
    }
}
