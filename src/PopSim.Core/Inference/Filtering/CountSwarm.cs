using PopSim.Core.Counts;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;

namespace PopSim.Core.Inference;

/// <summary>Particles that are nothing but counts, as in a model without rules under thinning. A fork is then a copy of a few numbers.</summary>
internal sealed class CountSwarm(int size, int threads, CountPlan plan) : Swarm<CountView>(size, threads)
{
    private double[][] counts = [.. Enumerable.Repeat(plan.Start.Values, size)];
    private double now = plan.Start.Date;

    public override Warning[] Warnings => [];

    public override void Advance(int[] ancestors, double date, FigureReader<CountView> read, Figures figures)
    {
        double[][] next = new double[ancestors.Length][];
        long[] work = new long[(ancestors.Length / Share) + 1];
        InShares(
            (first, end) =>
            {
                var runner = new CountRunner(plan, null);
                Func<string, double> occurrences = name => Named(runner.Jumps, name).Accepted;
                for (int i = first; i < end; i++)
                {
                    counts[ancestors[i]].CopyTo(runner.View.Counts);
                    runner.Clock.Now = now;
                    foreach (Jump jump in runner.Jumps)
                        jump.Accepted = 0;
                    try
                    {
                        runner.Move(date, Keys.OfFork(plan.Settings.Key, i, now));
                    }
                    catch (Exception error) when (runner.Explain(error) is { } explained)
                    {
                        throw explained;
                    }
                    next[i] = runner.View.Counts.ToArray();
                    runner.View.RecentOccurrences = occurrences;
                    figures.Take(i, read, runner.View);
                    runner.View.RecentOccurrences = null;
                }
                work[first / Share] = runner.Clock.Watchdog.Candidates;
            }
        );
        Work = Math.Max(Work, work.Max());
        counts = next;
        now = date;
    }

    public override object StateOf(int particle) =>
        new CountState(
            plan.Start.Order,
            counts[particle],
            new Provenance(now)
            {
                Actions = plan.Start.Provenance.Actions,
                Variables = plan.Start.Provenance.Variables,
                Outset = new Outset(plan.Era.Outset, 0),
            }
        );

    private static Jump Named(Jump[] jumps, string name)
    {
        foreach (Jump jump in jumps)
        {
            if (jump.Transition.Name == name)
                return jump;
        }
        throw new ArgumentException(
            $"The model has no event '{name}'. It has {Quoted(jumps.Select(jump => jump.Transition.Name))}."
        );
    }
}
