namespace PopSim.Core.State;

/// <summary>One thread's cheap count of its work, passed on to the watchdog now and then.</summary>
internal struct Meter(Watchdog watchdog)
{
    private const int Batch = 128; // Small, so that a run is soon cancelled even if its functions are slow.
    private const int TicksPerReport = 4096;

    private int left = Batch;
    private int unreported;
    private int others;
    private int lives;
    private long ticks;
    private long stalls;

    /// <summary>Counts a candidate. True when it is time to report progress.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Candidate() => --left == 0 && EndBatch();

    public void Candidates(int count)
    {
        if ((left -= count) <= 0)
            EndBatch();
    }

    public void Others(int count)
    {
        others += count;
        Candidates(count);
    }

    /// <summary>Counts work that is no candidate, so that a loop without candidates can be cancelled too.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Other()
    {
        others++;
        Candidate();
    }

    [MethodImpl(AggressiveInlining)]
    public void NewLife()
    {
        lives++;
        Other();
    }

    /// <summary>
    /// Counts a wait that rounded to zero. Chance gives a few. At one in a thousand, waits are nearing the spacing of
    /// doubles, so the run stops before they bias the law.
    /// </summary>
    public void Stall()
    {
        if (++stalls > 20 + (ticks / 1000))
            throw LimitFault.Precision();
    }

    public void Flush()
    {
        int done = unreported + Batch - left;
        int candidates = done - others;
        int added = lives;
        left = Batch;
        unreported = 0;
        others = 0;
        lives = 0;
        watchdog.Cancellation.ThrowIfCancellationRequested();
        watchdog.Count(candidates, added);
    }

    /// <summary>Forgets stalls, so that a job's verdict does not depend on the jobs that its thread had before.</summary>
    public void StartJob() => ticks = stalls = 0;

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private bool EndBatch()
    {
        watchdog.Cancellation.ThrowIfCancellationRequested();
        unreported = unreported + Batch - left;
        ticks = ticks + Batch - left;
        left = Batch;
        if (unreported < TicksPerReport)
            return false;
        Flush();
        return true;
    }
}
