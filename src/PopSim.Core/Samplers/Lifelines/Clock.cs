namespace PopSim;

/// <summary>One rate of one event, as it runs in every lane: a random stream and the next candidate for each.</summary>
internal abstract class Clock<T>(RunningPart<T> running, int number, Lanes<T> lanes)
{
    public readonly RunningPart<T> Running = running;
    public readonly Unchecked<double> Next = new(lanes.Width);

    protected readonly Lanes<T> Lanes = lanes;
    protected readonly Unchecked<RandomStream> Streams = new(lanes.Width);

    private readonly ulong key = Keys.Derive(running.Key, number);
    private readonly ulong kernelKey = Keys.Derive(~running.Key, number);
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
    public Partition Claim(ReadOnlySpan<int> ringing, Unchecked<int> own, Unchecked<int> others)
    {
        Held<double> next = Next;
        Held<double> time = Lanes.Time;
        Partition partition = new(own, others);
        foreach (int lane in ringing)
            partition.Put(lane, next[lane] <= time[lane]);
        return partition;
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
