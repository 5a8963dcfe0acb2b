using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Running;

/// <summary>
/// What passes between a run and its surroundings. Inside a replicate it takes a seed, one thread, the cancellation and
/// no progress bar, and it leaves its warnings and its fingerprint.
/// </summary>
internal static class RunDefaults
{
    public static RunSettings Complete(RunSettings settings, bool showsProgress = true) =>
        settings with
        {
            Seed = settings.Seed ?? ReplicateScope.DrawSeed(),
            Warnings = new WarningLog(),
            Threads = Threads(settings.Threads),
            Progress = showsProgress ? Progress(settings.Progress) : settings.Progress,
            Cancellation = Cancellation(settings.Cancellation),
        };

    /// <summary>The seed of work that is not a run, such as a filter. The replicate, if any, hears of one given by hand.</summary>
    public static int Seed(int? given, string work)
    {
        ReplicateScope.Current?.Log.AddRuns(given is { } seed ? Keys.Derive(Keys.Of(work), seed) : null, 0);
        return given ?? ReplicateScope.DrawSeed();
    }

    // Inside a replicate, the ensemble already fills the cores.
    public static int Threads(int? given) => given ?? (ReplicateScope.Current is null ? Environment.ProcessorCount : 1);

    public static IProgress<double>? Progress(IProgress<double>? given) =>
        given ?? (ReplicateScope.Current is null ? ProgressBar.OnTerminal() : null);

    public static CancellationToken Cancellation(CancellationToken given) =>
        given.CanBeCanceled ? given : ReplicateScope.Current?.Cancellation ?? default;

    /// <summary>Passes the warnings on to the replicate, if any, and returns them for the result.</summary>
    public static IReadOnlyList<string> PassOn(WarningLog warnings)
    {
        foreach (Warning warning in warnings.ToArray())
            ReplicateScope.Current?.Log.Warn(warning);
        return warnings.Messages();
    }

    /// <summary>Gives a lone warning, if there is one, where no run is under way to log it.</summary>
    public static void Warn(Warning? warning)
    {
        if (warning is null)
            return;
        var warnings = new WarningLog();
        warnings.Add(warning);
        PassOn(warnings);
    }

    /// <summary>Tells the replicate, if any, of a run that has reached a date. The settings are those that the user gave.</summary>
    public static void Report(RunSettings given, double date, WarningLog warnings, Func<ulong> fingerprint)
    {
        if (ReplicateScope.Current?.Log is not { } log)
            return;
        ulong? key = given.Seed is null ? null : given.Key;
        log.AddRun(key, log.TakesFingerprints ? fingerprint() : 0, given.Start, date);
        PassOn(warnings);
    }
}
