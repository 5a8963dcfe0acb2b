namespace PopSim;

/// <summary>One rate of one event, as it runs in every lane: a random stream and the next candidate for each.</summary>
internal abstract class Clock<T>(Step<T> step, int number, Lanes<T> lanes)
{
    public readonly Step<T> Step = step;
    public readonly Unchecked<double> Next = new(lanes.Width);

    protected readonly Lanes<T> Lanes = lanes;
    protected readonly Unchecked<RandomStream> Streams = new(lanes.Width);

    private readonly ulong key = Keys.Derive(step.Key, number);
    private readonly ulong kernelKey = Keys.Derive(~step.Key, number);
    private readonly Unchecked<long> occurrences = new(lanes.Width);

    /// <summary>Whether a change of traits can change the law of the next candidate.</summary>
    public abstract bool FollowsTraits { get; }

    /// <summary>The lanes have been given other lives.</summary>
    public void Reset() => Array.Clear(occurrences.Items);

    /// <summary>Starts a spell in each lane.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Start(ReadOnlySpan<int> chosen)
    {
        Held<ulong> spellKeys = Lanes.SpellKey;
        Held<RandomStream> streams = Streams;
        ulong own = key;
        foreach (int lane in chosen)
            streams[lane] = new RandomStream(spellKeys[lane] + own);
        Ask(chosen);
        Draw(chosen);
    }

    /// <summary>Catches the lanes whose lives have reached this clock's candidate.</summary>
    [MethodImpl(AggressiveOptimization)]
    public Sieve Claim(ReadOnlySpan<int> ringing, Unchecked<int> own, Unchecked<int> others)
    {
        Held<double> next = Next;
        Held<double> time = Lanes.Time;
        Sieve sieve = new(own, others);
        foreach (int lane in ringing)
            sieve.Put(lane, next[lane] <= time[lane]);
        return sieve;
    }

    /// <summary>Draws each lane's next candidate after its current date.</summary>
    public abstract void Draw(ReadOnlySpan<int> chosen);

    /// <summary>Thins candidates that the lives have reached. The result lasts until the next call.</summary>
    public abstract ReadOnlySpan<int> Thin(ReadOnlySpan<int> chosen, out ReadOnlySpan<int> rejected);

    [MethodImpl(AggressiveInlining)]
    public ulong NextKernelKey(int lane) => Keys.Offset(Lanes.Lineage[lane] + kernelKey, occurrences[lane]++);

    /// <summary>The key for a second kernel of the same occurrence.</summary>
    public ulong SecondKernelKey(int lane) => Keys.Offset(Lanes.Lineage[lane] - kernelKey, occurrences[lane]);

    protected virtual void Ask(ReadOnlySpan<int> chosen) { }
}

internal sealed class IntensityClock<T>(Step<T> step, int number, Lanes<T> lanes, IntensityRate<T> rate)
    : Clock<T>(step, number, lanes)
{
    private readonly Unchecked<int> kept = new(lanes.Width);
    private readonly Unchecked<int> dropped = new(lanes.Width);

    public override bool FollowsTraits => false;

    [MethodImpl(AggressiveOptimization)]
    public override void Draw(ReadOnlySpan<int> chosen)
    {
        Held<double> next = Next;
        Held<double> time = Lanes.Time;
        Held<double> draws = Lanes.Draws;
        Variates.Exponentials(Streams, chosen, draws);
        double meanWait = 1 / rate.Bound;
        for (int i = 0; i < chosen.Length; i++)
            next[chosen[i]] = time[chosen[i]] + (draws[i] * meanWait);
    }

    [MethodImpl(AggressiveOptimization)]
    public override ReadOnlySpan<int> Thin(ReadOnlySpan<int> chosen, out ReadOnlySpan<int> rejected)
    {
        (Func<Individual<T>, double> intensity, Lanes<T> all, double bound) = (rate.Intensity, Lanes, rate.Bound);
        Held<double> rates = all.Work,
            draws = all.Draws;
        ReadOnlySpan<Occurrence<T>> candidates = all.Occurrences(chosen);
        for (int i = 0; i < candidates.Length; i++)
        {
            all.Current = candidates[i].Subject.Slot;
            rates[i] = RateFault.Checked(intensity(candidates[i].Subject), bound);
        }

        var sieve = new Sieve(kept, dropped);
        Variates.Uniforms(Streams, chosen, draws);
        for (int i = 0; i < chosen.Length; i++)
            sieve.Put(chosen[i], draws[i] * bound < rates[i]);
        rejected = sieve.Rest;
        return sieve.Caught;
    }
}
