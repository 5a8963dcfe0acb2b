using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Randomness;

namespace PopSim.Core.Inference;

/// <summary>One run of a sampler: scouts from across the parameters' ranges, and then the chains that go on from them.</summary>
internal sealed class ChainRun(ChainPlan plan, ulong key, int threads, IProgress<double>? progress)
{
    private const int FewestScouts = 8;
    private const double HopelessFall = 15; // In the log-posterior. A mode this far below the best has no share to speak of.

    private readonly int scoutCount = Math.Max(FewestScouts, plan.Chains);
    private readonly Lock gate = new();
    private double done;

    public MarkovChain[] Run()
    {
        Scout[] scouts = Started();
        int firstHalf = plan.WarmUp / 2;
        Take(scouts, firstHalf, scout => scout.Step());
        RecallLost(scouts);
        Take(scouts, plan.WarmUp - firstHalf, scout => scout.Step());

        Region[] regions = [.. scouts.Take(FewestScouts).Select(scout => scout.Region)];
        MarkovChain[] chains =
        [
            .. scouts.Take(plan.Chains).Select(scout => new MarkovChain(plan.Space, scout, regions)),
        ];
        Take(chains, plan.Kept, chain => chain.Step());
        return chains;
    }

    private static Rng RngOf(ulong key)
    {
        var rng = Rng.ForRekeying();
        rng.Rekey(key);
        return rng;
    }

    private static void RecallLost(Scout[] scouts)
    {
        double best = scouts.Max(scout => scout.RecentHeight);
        Scout[] found = Array.FindAll(scouts, scout => scout.RecentHeight >= best - HopelessFall);
        foreach ((int number, Scout lost) in scouts.Except(found).Index())
            lost.Follow(found[number % found.Length]);
    }

    private Scout[] Started()
    {
        ChainState atStart = new ChainTarget(plan, ~key, threads).AtStart();
        Vector<double>[] points = [plan.Space.Start, .. plan.Space.Scattered(scoutCount - 1, RngOf(key))];
        var scouts = new Scout[scoutCount];
        Workers.Run(scoutCount, threads, (_, number) =>
        {
            ulong own = Keys.Derive(key, number);
            var target = new ChainTarget(plan, ~own, Math.Max(1, threads / plan.Chains));
            scouts[number] = new Scout(plan.Space, target, RngOf(own), points[number], atStart);
        });
        return scouts;
    }

    private void Take<TWalk>(TWalk[] walks, int steps, Action<TWalk> step) =>
        Workers.Run(walks.Length, threads, (_, number) =>
        {
            for (int taken = 0; taken < steps; taken++)
            {
                step(walks[number]);
                lock (gate)
                    progress?.Report(++done / (((double)scoutCount * plan.WarmUp) + ((double)plan.Chains * plan.Kept)));
            }
        });
}
