namespace PopSim.Core.State;

/// <summary>Limits, cancellation and progress for one run. Shared by its threads.</summary>
internal sealed class Watchdog(RunSettings settings, int startingLives, int freeIds)
{
    private const int CandidatesBetweenMemoryChecks = 1 << 18;

    private readonly long maxIndividuals = settings.MaxIndividuals ?? (50_000_000 + (10L * startingLives));
    private readonly long mostEver = (long)startingLives + freeIds;
    private readonly long maxCandidates = settings.MaxCandidates ?? (10_000_000_000 + (1000L * startingLives));
    private readonly Lock gate = new();
    private long lives = startingLives;
    private long dropped;
    private long candidates;
    private long work;
    private double reported = -1;

    public CancellationToken Cancellation { get; } = settings.Cancellation;

    public long Candidates => candidates;

    public void Count(long newCandidates, long newLives)
    {
        long ever = Interlocked.Add(ref lives, newLives);
        if (ever - dropped > maxIndividuals)
        {
            throw new LimitFault(
                Say(
                    $"The run has passed its limit of {maxIndividuals:N0} individuals. Look for births or entries that "
                ) + "explode; if the model is meant to grow this large, raise maxIndividuals or keep only the living."
            );
        }
        if (ever > mostEver)
            throw new LimitFault(
                Say(
                    $"The run has passed its limit of {mostEver:N0} individuals, as their ids have run out. Go on from a new population of the living."
                )
            );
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

    /// <summary>So many lives are no longer kept. Call it between the work of threads.</summary>
    public void Drop(long count) => dropped += count;

    /// <summary>Stops short of 1, which only a finished run reports.</summary>
    public void ReportUnderWay(double share) => Report(0.99 * share);

    public void ReportDate(double now) => ReportUnderWay((now - settings.Start) / (settings.Horizon - settings.Start));

    public void Report(double share)
    {
        if (settings.Progress is not { } progress)
            return;
        lock (gate)
        {
            if (share >= reported + 0.005 || (share == 1 && reported < 1))
            {
                reported = share;
                progress.Report(share);
            }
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
