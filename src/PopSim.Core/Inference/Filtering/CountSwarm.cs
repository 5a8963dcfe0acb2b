namespace PopSim;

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
