namespace PopSim;

/// <summary>
/// The replicate that this thread is running. Runs inside it take their defaults from it: a seed, one thread, its
/// cancellation and no progress bar. So a replicate is reproducible even if its author sets no seed.
/// </summary>
internal sealed class Ambient(int seed, CancellationToken cancellation)
{
    [ThreadStatic]
    private static Ambient? current;

    private int runs;

    public static RunSettings Complete(RunSettings settings) =>
        current is { } replicate
            ? settings with
            {
                Seed = settings.Seed ?? DrawSeed(),
                Warnings = new WarningLog(),
                Threads = settings.Threads ?? 1,
                Cancellation = settings.Cancellation.CanBeCanceled ? settings.Cancellation : replicate.Cancellation,
            }
            : settings with
            {
                Seed = settings.Seed ?? DrawSeed(),
                Warnings = new WarningLog(),
                Progress = settings.Progress ?? ProgressBar.OnTerminal(),
            };

    /// <summary>Whether this thread is inside a replicate, whose ensemble already fills the cores and shows the progress.</summary>
    public static bool IsInside => current is not null;

    public static int DrawSeed() => current?.NextSeed() ?? Random.Shared.Next();

    private CancellationToken Cancellation => cancellation;

    public TResult Within<TResult>(Func<TResult> work)
    {
        Ambient? outer = current;
        current = this;
        try
        {
            return work();
        }
        finally
        {
            current = outer;
        }
    }

    private int NextSeed() => runs++ == 0 ? seed : (int)Keys.Derive((ulong)seed, runs);
}
