namespace PopSim;

/// <summary>A limit was passed. The engine adds the event and the time.</summary>
internal sealed class LimitFault(string message) : Exception(message)
{
    public static LimitFault Memory() =>
        new(
            "The run has reached the limit of this machine's memory. If the model is meant to be this large, turn the "
                + "history of traits off or set maxIndividuals to lift this guard, or record counts on a grid; otherwise look for a rate that explodes."
        );

    public static LimitFault Precision() =>
        new(
            "Events come so fast that they pass the limit of precision of their dates. Either the model is exploding, "
                + "or its dates are too far from zero for its rates: then count time from nearer the start."
        );
}

/// <summary>Limits, cancellation and progress for one run. Shared by its threads.</summary>
internal sealed class Watchdog(RunSettings settings, int startingLives, int freeIds)
{
    private const int CandidatesBetweenMemoryChecks = 1 << 18;

    private readonly long maxIndividuals = Math.Min(
        settings.MaxIndividuals ?? (50_000_000 + (10L * startingLives)),
        (long)startingLives + freeIds
    );

    private readonly long maxCandidates = settings.MaxCandidates ?? (10_000_000_000 + (1000L * startingLives));
    private readonly Lock gate = new();
    private long lives = startingLives;
    private long candidates;
    private long work;
    private double reported = -1;

    public CancellationToken Cancellation { get; } = settings.Cancellation;

    public void Count(long newCandidates, long newLives)
    {
        if (Interlocked.Add(ref lives, newLives) > maxIndividuals)
        {
            throw new LimitFault(
                Say(
                    $"The run has passed its limit of {maxIndividuals:N0} individuals. Look for births or entries that "
                ) + "explode; if the model is meant to grow this large, raise maxIndividuals."
            );
        }
        if (Interlocked.Add(ref candidates, newCandidates) > maxCandidates)
        {
            throw new LimitFault(
                Say(
                    $"The run has passed its limit of {maxCandidates:N0} candidate events. Look for a rate that explodes or a "
                ) + "bound that is far too high; if the run is meant to be this long, raise maxCandidates."
            );
        }
        long done = Interlocked.Add(ref work, newCandidates + newLives);
        if (done / CandidatesBetweenMemoryChecks != (done - newCandidates - newLives) / CandidatesBetweenMemoryChecks)
            CheckMemory();
    }

    public void Report(double share)
    {
        if (settings.Progress is not { } progress)
            return;
        lock (gate)
        {
            if (share >= reported + 0.005 || (share == 1 && reported < 1))
                progress.Report(reported = share);
        }
    }

    private void CheckMemory()
    {
        if (settings.MaxIndividuals is not null)
            return;
        double available = GC.GetGCMemoryInfo().TotalAvailableMemoryBytes;

        // The quick figure includes garbage. The gap between the two shares keeps full collections rare.
        if (GC.GetTotalMemory(false) > 0.7 * available && GC.GetTotalMemory(true) > 0.6 * available)
            throw LimitFault.Memory();
    }
}
