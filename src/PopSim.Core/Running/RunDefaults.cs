namespace PopSim;

/// <summary>
/// What passes between a run and its surroundings. Inside a replicate it takes a seed, one thread, the cancellation and
/// no progress bar, and it leaves its warnings and its fingerprint.
/// </summary>
internal static class RunDefaults
{
    public static RunSettings Complete(RunSettings settings, bool showsProgress = true) =>
        ReplicateScope.Current is { } replicate
            ? settings with
            {
                Seed = settings.Seed ?? ReplicateScope.DrawSeed(),
                Warnings = new WarningLog(),
                Threads = settings.Threads ?? 1,
                Cancellation = settings.Cancellation.CanBeCanceled ? settings.Cancellation : replicate.Cancellation,
            }
            : settings with
            {
                Seed = settings.Seed ?? ReplicateScope.DrawSeed(),
                Warnings = new WarningLog(),
                Progress = settings.Progress ?? (showsProgress ? ProgressBar.OnTerminal() : null),
            };

    /// <summary>Tells the replicate, if any, of a finished run. The settings are those that the user gave.</summary>
    public static void Report(RunSettings given, WarningLog warnings, Func<ulong> fingerprint)
    {
        if (ReplicateScope.Current?.Log is not { } log)
            return;
        ulong? key = given.Seed is null ? null : given.Key;
        log.Add(key, log.TakesFingerprints ? fingerprint() : 0);
        foreach (Warning warning in warnings.ToArray())
            log.Warn(warning);
    }
}
