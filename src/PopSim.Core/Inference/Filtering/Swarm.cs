namespace PopSim;

/// <summary>The particles of one run of a filter.</summary>
/// <typeparam name="TView">What a particle shows to the user's functions.</typeparam>
internal abstract class Swarm<TView>(int size, int threads)
{
    private const int Share = 64;

    /// <summary>What its runs warn of.</summary>
    public abstract Warning[] Warnings { get; }

    /// <summary>Replaces each particle by a continuation of its ancestor up to the date, and shows it. Ancestors come in order.</summary>
    public abstract void Advance(int[] ancestors, double date, Action<int, TView> look);

    /// <summary>Calls the job with ranges of particles.</summary>
    protected void InShares(Action<int, int> job) =>
        Workers.Run((size + Share - 1) / Share, threads, (_, share) =>
            job(share * Share, Math.Min(size, (share + 1) * Share))
        );
}

/// <summary>Particles that are running simulations. An ancestor goes on as its first descendant, and is forked for the others.</summary>
internal sealed class ForkSwarm<TRun, TView>(
    int size,
    int threads,
    Func<int, TRun> start,
    Func<TRun, int, TRun> fork,
    Func<TRun, double, TView> advance,
    Func<TRun, WarningLog> warningsOf
) : Swarm<TView>(size, threads)
{
    private TRun[]? runs;

    public override Warning[] Warnings => warningsOf(runs![0]).ToArray();

    public override void Advance(int[] ancestors, double date, Action<int, TView> look)
    {
        var next = new TRun[ancestors.Length];
        InShares(
            (first, end) =>
            {
                for (int i = first; i < end; i++)
                    next[i] =
                        runs is null ? start(i)
                        : i > 0 && ancestors[i] == ancestors[i - 1] ? fork(runs[ancestors[i]], i)
                        : runs[ancestors[i]];
            }
        );
        runs = next;
        InShares(
            (first, end) =>
            {
                for (int i = first; i < end; i++)
                    look(i, advance(next[i], date));
            }
        );
    }
}

/// <summary>Particles that are nothing but counts, as in a model without rules under thinning. A fork is then a copy of a few numbers.</summary>
internal sealed class CountSwarm(int size, int threads, CountPlan plan) : Swarm<CountView>(size, threads)
{
    private double[][] counts = [.. Enumerable.Repeat(plan.Start.Values, size)];
    private double now = plan.Start.Date;

    public override Warning[] Warnings => new RunningCounts(plan, null, showsProgress: false).Warnings.ToArray();

    public override void Advance(int[] ancestors, double date, Action<int, CountView> look)
    {
        double[][] next = new double[ancestors.Length][];
        InShares(
            (first, end) =>
            {
                var runner = new CountRunner(plan, null);
                Action<double, ulong> move = FewJumps.For(runner) is { } few ? few.Move : runner.Move;
                for (int i = first; i < end; i++)
                {
                    counts[ancestors[i]].CopyTo(runner.View.Counts);
                    runner.Clock.Now = now;
                    try
                    {
                        move(date, Keys.OfFork(plan.Settings.Key, i, now));
                    }
                    catch (Exception error) when (runner.Explain(error) is { } explained)
                    {
                        throw explained;
                    }
                    next[i] = runner.View.Counts.ToArray();
                    look(i, runner.View);
                }
            }
        );
        counts = next;
        now = date;
    }
}
