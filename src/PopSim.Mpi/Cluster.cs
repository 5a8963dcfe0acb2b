using System.Diagnostics;
using PopSim.Core.Ensembles;
using PopSim.Core.Inference;

namespace PopSim;

/// <summary>
/// Runs ensembles on the ranks of an MPI job. Every rank runs the same program, so functions are never sent, only
/// indices and results. Without a launcher, the same program runs on this machine's threads.
/// </summary>
public static class Cluster
{
    private static readonly TimeSpan BatchTime = TimeSpan.FromSeconds(0.1);
    private static int ensembles;

    /// <summary>Whether this process receives the results: rank 0, or the only one.</summary>
    public static bool IsRoot => World.Current.Value is null or { Rank: 0 };

    /// <summary>The number of processes; 1 without a launcher.</summary>
    public static int Ranks => World.Current.Value?.Size ?? 1;

    /// <summary>
    /// Every rank must call this with the same ensemble, in the same order. Each runs one replicate at a time, and takes
    /// more as it becomes free. The result, the checkpoint and the progress belong to the root; other ranks get null.
    /// </summary>
    public static EnsembleResult<TResult>? Run<TResult>(Ensemble<TResult> ensemble)
    {
        if (World.Current.Value is not { } world)
            return ensemble.Run();

        int tag = NextTag();
        world.IsBusy = true;
        if (world.Rank == 0)
            return Lead(world, tag, ensemble);
        Follow(world, tag, ensemble);
        world.IsBusy = false;
        return null;
    }

    /// <summary>
    /// As <see cref="Batches{T}.Run"/>, with the batches shared among the ranks. Every rank must make the same call. The
    /// root gets the result, or the error of a failed batch; other ranks get null.
    /// </summary>
    public static BatchResult<TTotal>? RunBatches<T, TTotal>(
        Batches<T> batches,
        Func<Run<T>, TTotal> reduce,
        Func<TTotal, TTotal, TTotal>? add = null
    ) => Run(batches.AsEnsemble(reduce, add)) is { } result ? batches.Conclude(result) : null;

    /// <summary>
    /// As <see cref="ParticleMcmc.Run"/>, with the chains shared among the ranks. Every rank must make the same call. The
    /// root keeps the checkpoint and gets the posterior, or the error; other ranks get null.
    /// </summary>
    public static Posterior? RunChains(ParticleMcmc sampler)
    {
        ChainRun run = sampler.Prepare(defaultThreads: Ranks > 1 ? 1 : null);
        return Run(run.AsEnsemble()) is { } result ? run.Conclude(result) : null;
    }

    /// <summary>
    /// As <see cref="Calibration.Run()"/>, with each round's evaluations shared among the ranks. Every rank must make the
    /// same call. The root gets the result or the refusal; other ranks get null.
    /// </summary>
    public static CalibrationResult? RunCalibration(Calibration calibration)
    {
        if (World.Current.Value is not { } world)
            return calibration.Run();
        if (world.Rank == 0)
            return LeadRounds(world, calibration);
        while (Messages.Unpack<Round?>(world.Receive(NextTag(), eagerly: true).Message).Record is { } round)
            Run(calibration.Plan.EnsembleOf(round, calibration.Plan.Settings));
        return null;
    }

    // A rank may reach the next ensemble while the root is still in this one, so each has its own tag.
    private static int NextTag() => ensembles++ % 16_000;

    private static CalibrationResult LeadRounds(World world, Calibration calibration)
    {
        try
        {
            return calibration.Run(
                (round, ensemble) =>
                {
                    Announce(world, round);
                    return Run(ensemble)!;
                }
            );
        }
        finally
        {
            // Ranks that are left inside an ensemble would not hear it, and the launcher ends them.
            if (!world.IsBusy)
                Announce(world, null);
        }
    }

    /// <summary>Tells the other ranks the next round, or that there is none.</summary>
    private static void Announce(World world, Round? round)
    {
        int tag = NextTag();
        byte[] message = Messages.Pack(round, []);
        for (int rank = 1; rank < world.Size; rank++)
            world.Send(rank, tag, message);
    }

    private static EnsembleResult<TResult> Lead<TResult>(World world, int tag, Ensemble<TResult> ensemble)
    {
        using var job = new EnsembleJob<TResult>(ensemble, threads: 1);
        var dispatcher = new Dispatcher<TResult>(world, tag, job, ensemble.Settings);
        while (job.OpenRound())
        {
            // The root computes on this thread, and answers on another, which calls nothing of the user's.
            Task serving = Task.Factory.StartNew(
                dispatcher.ServeRound,
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            job.RunRound();
            serving.GetAwaiter().GetResult();
        }
        dispatcher.Dismiss();
        world.IsBusy = false;
        return job.Result();
    }

    private static void Follow<TResult>(World world, int tag, Ensemble<TResult> ensemble)
    {
        List<Outcome> done = [];
        List<string> results = [];
        int told = 0;
        for (int wanted = 1; ; )
        {
            var request = new Request(ensemble.Settings.Count, ensemble.Settings.Seed, wanted, done, told);
            world.Send(0, tag, Messages.Pack(request, results));
            (Order order, Queue<string> earlier) = Messages.Unpack<Order>(world.Receive(tag, eagerly: true).Message);
            if (order.Indices.Length == 0)
                return;

            foreach (string result in earlier)
                ensemble.Rounds!.Learn(told++, ResultJson.Read<TResult>(result));
            done.Clear();
            results.Clear();
            long began = Stopwatch.GetTimestamp();
            foreach (int index in order.Indices)
            {
                if (ensemble.Attempt(order.Seed, index, order.TakesFingerprints) is not { } attempt)
                    continue;
                done.Add(new Outcome(index, attempt.Trace, attempt.Failure));
                if (attempt.Failure is null)
                    results.Add(ResultJson.Write(attempt.Value));
            }
            wanted = (int)
                Math.Clamp(
                    order.Indices.Length * (BatchTime / Stopwatch.GetElapsedTime(began)),
                    1,
                    4.0 * order.Indices.Length
                );
        }
    }
}
