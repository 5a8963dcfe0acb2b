namespace PopSim;

/// <summary>One rate of one event, as it runs for the life in hand: its own stream and its next candidate.</summary>
internal sealed class Clock<T>
{
    public readonly Step<T> Step;
    public double Next;
    public long Occurrences;

    private readonly ulong key;
    private readonly ulong kernelKey;
    private readonly Func<T, Hazard>? hazardOf;
    private readonly Func<Individual<T>, double>? intensity;
    private readonly double meanWait;
    private readonly bool readsDuration;
    private Hazard hazard;
    private RandomStream stream;
    private double bound; // Zero where the candidate is the event.

    public Clock(Step<T> step, int number, Rate<T> rate)
    {
        (Step, key) = (step, Keys.Derive(step.Key, number));
        kernelKey = Keys.Mix(~key);
        if (rate is IntensityRate<T> given) (intensity, bound, meanWait) = (given.Intensity, given.Bound, 1 / given.Bound);
        if (rate is HazardRate<T> derived) (hazard, hazardOf) = (derived.Shared, derived.ByTraits);
        readsDuration = hazard.Clocks.HasFlag(Clocks.Duration);
    }

    /// <summary>Whether a change of traits can change the law of the next candidate.</summary>
    public bool FollowsTraits => hazardOf is not null || readsDuration;

    /// <summary>Starts a spell on a stream of its own, so that no number serves twice.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Start(in Individual<T> individual, ulong spellKey, double now, double until)
    {
        stream = new RandomStream(spellKey + key);
        if (hazardOf is not null) hazard = hazardOf(individual.Traits);
        Draw(individual, now, until);
    }

    [MethodImpl(AggressiveInlining)]
    public void Draw(in Individual<T> individual, double now, double until) => Next = intensity is not null
        ? now + (stream.NextExponential() * meanWait)
        : hazard.NextCandidate(individual.Origins, now, until, ref stream, out bound);

    /// <summary>Thins the candidate, which the life has reached with its current traits.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Accepts(in Individual<T> individual, double now)
    {
        if (bound == 0) return true;
        double rate = intensity is not null ? intensity(individual.At(now)) : hazard.At(individual.Origins, now);
        return stream.NextDouble() * bound < RateFault.Checked(rate, bound);
    }

    [MethodImpl(AggressiveInlining)]
    public ulong NextKernelKey(ulong lineage) => Keys.Offset(lineage + kernelKey, Occurrences++);
}
