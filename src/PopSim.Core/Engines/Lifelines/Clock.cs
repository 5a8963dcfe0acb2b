namespace PopSim;

/// <summary>One rate of one event, as it runs in every lane: a random stream and the next candidate for each.</summary>
internal abstract class Clock<T>(Step<T> step, int number, Lanes<T> lanes)
{
    public readonly Step<T> Step = step;
    public readonly Unchecked<double> Next = new(lanes.Width);

    protected readonly Lanes<T> Lanes = lanes;
    protected readonly Unchecked<byte> Spare = new(lanes.Width);
    protected readonly Unchecked<RandomStream> Streams = new(lanes.Width);

    private readonly ulong key = Keys.Derive(step.Key, number);
    private readonly ulong kernelKey = Keys.Derive(~step.Key, number);
    private readonly Unchecked<long> occurrences = new(lanes.Width);

    /// <summary>Whether a change of traits can change the law of the next candidate.</summary>
    public abstract bool FollowsTraits { get; }

    /// <summary>Starts a spell in each lane, and with <paramref name="newLives"/> the count of occurrences too.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Start(ReadOnlySpan<byte> chosen, bool newLives)
    {
        (Unchecked<LaneState> states, Unchecked<RandomStream> streams) = (Lanes.States, Streams);
        foreach (int lane in chosen)
        {
            streams[lane] = new RandomStream(states[lane].SpellKey + key);
            if (newLives)
                occurrences[lane] = 0;
        }
        Ask(chosen);
        Draw(chosen);
    }

    /// <summary>Draws each lane's next candidate after its current date.</summary>
    public abstract void Draw(ReadOnlySpan<byte> chosen);

    /// <summary>Thins candidates that the lives have reached. Returns how many are accepted, and moves them to the front.</summary>
    public abstract int Thin(Span<byte> chosen);

    [MethodImpl(AggressiveInlining)]
    public ulong NextKernelKey(int lane) => Keys.Offset(Lanes.States[lane].Lineage + kernelKey, occurrences[lane]++);

    protected virtual void Ask(ReadOnlySpan<byte> chosen) { }

    /// <summary>A step of a partition, without a branch.</summary>
    [MethodImpl(AggressiveInlining)]
    protected static int MoveForward(Span<byte> chosen, int index, int front, bool wanted)
    {
        (chosen[index], chosen[front]) = (chosen[front], chosen[index]);
        return front + Unsafe.BitCast<bool, byte>(wanted);
    }
}

internal sealed class IntensityClock<T>(Step<T> step, int number, Lanes<T> lanes, IntensityRate<T> rate)
    : Clock<T>(step, number, lanes)
{
    public override bool FollowsTraits => false;

    [MethodImpl(AggressiveOptimization)]
    public override void Draw(ReadOnlySpan<byte> chosen)
    {
        (Unchecked<double> next, Unchecked<Individual<T>> lives, Unchecked<RandomStream> streams, double meanWait) = (
            Next,
            Lanes.Lives,
            Streams,
            1 / rate.Bound
        );
        RandomStream.NextExponentials(streams, chosen, next, Spare);
        foreach (int lane in chosen)
            next[lane] = lives[lane].Time + (next[lane] * meanWait);
    }

    [MethodImpl(AggressiveOptimization)]
    public override int Thin(Span<byte> chosen)
    {
        (Func<Individual<T>, double> intensity, double bound, int accepted) = (rate.Intensity, rate.Bound, 0);
        for (int i = 0; i < chosen.Length; i++)
        {
            int lane = Lanes.Current = chosen[i];
            double value = RateFault.Checked(intensity(Lanes.Lives[lane]), bound);
            accepted = MoveForward(chosen, i, accepted, Streams[lane].NextDouble() * bound < value);
        }
        return accepted;
    }
}

internal sealed class HazardClock<T> : Clock<T>
{
    private readonly Func<T, Hazard>? hazardOf;
    private readonly Unchecked<Hazard> hazards;
    private readonly Unchecked<double> bounds; // Zero where the candidate is the event.
    private bool hasBounds;

    public HazardClock(Step<T> step, int number, Lanes<T> lanes, HazardRate<T> rate)
        : base(step, number, lanes)
    {
        (hazardOf, hazards) = (rate.ByTraits, new(Columns.Filled(rate.Shared, lanes.Width)));
        bounds = new(lanes.Width);
        FollowsTraits = hazardOf is not null || (rate.Shared.Clocks & Clocks.Duration) != 0;
    }

    public override bool FollowsTraits { get; }

    [MethodImpl(AggressiveOptimization)]
    public override void Draw(ReadOnlySpan<byte> chosen)
    {
        // Every lane draws for the constant part of its hazard, be it zero; those with a curve are listed meanwhile.
        (
            Unchecked<double> next,
            Unchecked<Individual<T>> lives,
            Unchecked<RandomStream> streams,
            Unchecked<Hazard> all
        ) = (Next, Lanes.Lives, Streams, hazards);
        RandomStream.NextExponentials(streams, chosen, next, Spare);
        (Unchecked<byte> varying, int count) = (Spare, 0);
        foreach (int lane in chosen)
        {
            next[lane] = lives[lane].Time + (next[lane] / all[lane].Level);
            varying[count] = (byte)lane;
            count += Unsafe.BitCast<bool, byte>(!all[lane].IsConstant);
        }
        if (hasBounds)
        {
            foreach (int lane in chosen)
                bounds[lane] = 0;
        }
        DrawCurves(varying.Items.AsSpan(0, count));
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void DrawCurves(ReadOnlySpan<byte> chosen)
    {
        (
            Unchecked<double> next,
            Unchecked<Individual<T>> lives,
            Unchecked<RandomStream> streams,
            Unchecked<Hazard> all
        ) = (Next, Lanes.Lives, Streams, hazards);
        foreach (int lane in chosen)
        {
            Lanes.Current = lane;
            ref Hazard hazard = ref all[lane];
            (Origins origins, double until) = (lives[lane].Origins, Lanes.States[lane].Until);
            if (hazard.CallsUser)
                (next[lane], hasBounds) = (
                    hazard.NextCandidate(origins, lives[lane].Time, until, ref streams[lane], out bounds[lane]),
                    true
                );
            else
                next[lane] = double.MinNative(
                    next[lane],
                    hazard.NextEventOfCurve(origins, lives[lane].Time, until, ref streams[lane])
                );
        }
    }

    public override int Thin(Span<byte> chosen)
    {
        if (!hasBounds)
            return chosen.Length;
        int accepted = 0;
        for (int i = 0; i < chosen.Length; i++)
        {
            int lane = Lanes.Current = chosen[i];
            ref Individual<T> life = ref Lanes.Lives[lane];
            accepted = MoveForward(
                chosen,
                i,
                accepted,
                hazards[lane].Keeps(life.Origins, life.Time, bounds[lane], ref Streams[lane])
            );
        }
        return accepted;
    }

    [MethodImpl(AggressiveOptimization)]
    protected override void Ask(ReadOnlySpan<byte> chosen)
    {
        if (hazardOf is not { } ask)
            return;
        foreach (int lane in Lanes.LikeTogether(chosen))
            ask(Lanes.Lives[Lanes.Current = lane].Traits).CopyTo(ref hazards[lane]);
    }
}
