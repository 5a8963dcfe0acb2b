using System.Runtime.ExceptionServices;
using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Randomness;
using PopSim.Core.Running;

namespace PopSim.Core.Inference;

/// <summary>
/// One run of a sampler: scouts from across the parameters' ranges, and then the chains that go on from them. It is an ensemble
/// that goes in rounds, whose replicates are the segments of the walks. Each depends only on its own luck and on earlier rounds.
/// </summary>
internal sealed class ChainRun
{
    private readonly ChainPlan plan;
    private readonly int threads;
    private readonly ChainLayout layout;
    private readonly ChainHistory history;

    public ChainRun(ChainPlan plan)
    {
        this.plan = plan with { Cancellation = RunDefaults.Cancellation(plan.Cancellation) };
        threads = RunDefaults.Threads(plan.Threads);
        layout = new ChainLayout(plan.Chains, plan.WarmUp, plan.Kept);
        history = new ChainHistory(plan, layout);
    }

    public Ensemble<ChainSegment> AsEnsemble() =>
        new(
            Run,
            new(layout.Count)
            {
                Seed = plan.Seed,
                Threads = threads,
                Progress = plan.Progress,
                Cancellation = plan.Cancellation,
                Checkpoint = plan.Checkpoint,
            }
        )
        {
            Rounds = history,
        };

    public Posterior Conclude(EnsembleResult<ChainSegment> result)
    {
        if (result.Failures is [var first, ..])
            ExceptionDispatchInfo.Throw(first.Error ?? new FitException(first.Message, []));
        if (!result.IsComplete)
            throw new OperationCanceledException(plan.Cancellation);
        return new Posterior(
            plan.Space,
            [.. Enumerable.Range(0, plan.Chains).Select(history.KeptOf)],
            result.Seed,
            result.Warnings
        );
    }

    private ChainSegment Run(Replicate replicate)
    {
        (int round, int walk) = layout.PlaceOf(replicate.Index);
        int walks = layout.WalksIn(round);
        var target = new ChainTarget(plan, (ulong)replicate.Rng.NextInt64(), 1 + ((threads - 1) / walks));

        // The user's functions may well use one fixed seed every time, which an ensemble would take for shared luck.
        var apart = new ReplicateScope(replicate.Index, replicate.Seed, new ReplicateLog(false), plan.Cancellation);
        ChainSegment segment = apart.Within(() => Walk(round, walk, target, replicate.Rng));
        RunDefaults.PassOn(target.Warnings);
        return segment with { Job = history.Job };
    }

    private ChainSegment Walk(int round, int walk, ChainTarget target, Rng rng)
    {
        if (round < 0)
            return Starts(target, rng);
        if (round == 0)
            return Scout.Begin(plan.Space, target, rng, history[-1, 0].Points[walk], history[-1, 0].Work);
        int steps = layout.StepsIn(round);
        if (round <= layout.LastOfWarmUp)
            return history.ScoutAfter(round - 1, walk).Walk(steps, target, rng);
        var chain = new MarkovChain(plan.Space, history.Regions);
        ChainState state = history.StateAfter(round - 1, walk);

        // A scout cannot jump between regions, so it may stand in a minor one, which must not get its chain's first draws.
        return chain.Walk(
            round == layout.LastOfWarmUp + 1 ? chain.Settled(state, target, rng) : state,
            steps,
            target,
            rng
        );
    }

    /// <summary>A point for each scout. The first is the user's start, whose height and work it gives.</summary>
    private ChainSegment Starts(ChainTarget target, Rng rng)
    {
        ChainState atStart = target.AtStart();
        Vector<double>[] points = [plan.Space.Start, .. plan.Space.Scattered(layout.Scouts - 1, rng)];
        return new ChainSegment(Array.ConvertAll(points, point => point.ToArray()), [atStart.Height], atStart.Work);
    }
}
