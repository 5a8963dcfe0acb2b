namespace PopSim.Core.State;

/// <summary>The date that one thread of a run has reached, and its count of work.</summary>
internal sealed class RunClock(double start, Watchdog watchdog)
{
    public readonly Watchdog Watchdog = watchdog;
    public double Now = start;
    public Meter Meter = new(watchdog);

    /// <summary>The next date at which the agenda has something to settle; the horizon at the latest.</summary>
    public double Due = start;

    /// <summary>Whether the agenda reads conditions that any event may change.</summary>
    public bool IsWatched;

    /// <summary>Whether an action, or the user during a pause, may have changed anything since the sampler last looked.</summary>
    public bool WasInterrupted;

    /// <summary>Whether the sampler must hand back to the driver after the event that it has just carried out.</summary>
    public bool MustSettle => IsWatched || Due <= Now;

    /// <summary>Something has been put on the agenda.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Expect(double date) => Due = double.MinNative(Due, date);

    /// <summary>Moves to a candidate, and counts it.</summary>
    [MethodImpl(AggressiveInlining)]
    public void MoveTo(double candidate)
    {
        if (candidate == Now)
            Meter.Stall();
        Now = candidate;
        if (Meter.Candidate())
            Watchdog.ReportDate(Now);
    }
}
