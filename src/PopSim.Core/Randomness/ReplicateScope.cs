namespace PopSim.Core.Randomness;

/// <summary>
/// The replicate that the calling code belongs to, on its own thread or on one that it started. Runs inside it take
/// their seeds from it, so a replicate is reproducible even if its author sets no seed.
/// </summary>
internal sealed class ReplicateScope(int index, int seed, ReplicateLog log, CancellationToken cancellation)
{
    private static readonly AsyncLocal<ReplicateScope?> Flowing = new();

    private readonly int thread = Environment.CurrentManagedThreadId;
    private readonly int? task = Task.CurrentId;
    private int runs;
    private volatile bool ended;

    /// <summary>Null outside any replicate, as on a thread that has outlived the one that started it.</summary>
    public static ReplicateScope? Current => Flowing.Value is { ended: false } scope ? scope : null;

    /// <summary>The replicate's number, from 0. In nested ensembles, it is the innermost's.</summary>
    public int Index => index;

    public ReplicateLog Log => log;

    public CancellationToken Cancellation => cancellation;

    public bool HasGivenSeeds => Volatile.Read(ref runs) > 0;

    public static int DrawSeed() => Current?.NextSeed() ?? Random.Shared.Next();

    public TResult Within<TResult>(Func<TResult> work)
    {
        ReplicateScope? outer = Flowing.Value;
        Flowing.Value = this;
        try
        {
            return work();
        }
        finally
        {
            ended = true;
            Flowing.Value = outer;
        }
    }

    private int NextSeed()
    {
        // A task may happen to run on this thread, and the warning should not depend on that.
        if (Environment.CurrentManagedThreadId != thread || Task.CurrentId != task)
        {
            log.Warn(
                new Warning(
                    "unseeded run on another thread",
                    "A replicate started a run without a seed on another thread or task. Such runs take their seeds in the order "
                        + "in which they start, so the result is right but may not repeat. Start them on the replicate's thread, or give "
                        + "each a seed drawn beforehand from replicate.Rng."
                )
            );
        }
        int run = Interlocked.Increment(ref runs);
        return run == 1 ? seed : (int)Keys.Derive((ulong)seed, run);
    }
}
