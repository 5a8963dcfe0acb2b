namespace PopSim;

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
    private readonly WarningLog warnings = new();
    private TRun[]? runs;

    public override Warning[] Warnings => warnings.ToArray();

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

        // A particle that is about to be dropped has counted in the likelihood too.
        foreach (TRun run in next)
            Array.ForEach(warningsOf(run).ToArray(), warnings.Add);
    }
}
