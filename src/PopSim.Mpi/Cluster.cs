using System.Diagnostics;
using PopSim.Core.Ensembles;
using PopSim.Core.Randomness;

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

        // A rank may reach the next ensemble while the root is still in this one, so each has its own tag.
        int tag = ensembles++ % 16_000;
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

    private static EnsembleResult<TResult> Lead<TResult>(World world, int tag, Ensemble<TResult> ensemble)
    {
        using var job = new EnsembleJob<TResult>(ensemble, threads: 1);

        // The root computes on this thread, and answers on another, which calls nothing of the user's.
        Task serving = Task.Factory.StartNew(
            () => Serve(world, tag, job, ensemble.Settings),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        job.RunLocally();
        serving.GetAwaiter().GetResult();
        world.IsBusy = false;
        return job.Result();
    }

    private static void Serve<TResult>(World world, int tag, EnsembleJob<TResult> job, EnsembleSettings settings)
    {
        try
        {
            for (int working = world.Size - 1; working > 0; )
            {
                (int rank, byte[] message) = world.Receive(tag, eagerly: false);
                (Request request, Queue<string> results) = Messages.Unpack<Request>(message);
                if (request.Count != settings.Count || request.Seed != settings.Seed)
                    throw new InvalidOperationException(
                        $"Rank {rank} has another count or seed than the root. Give every rank the same ensemble."
                    );

                // Batches shrink towards the end, so that all ranks finish together.
                int[] batch = [.. job.Take(Math.Clamp(job.Left / (2 * world.Size), 1, request.Wanted))];
                world.Send(rank, tag, Messages.Pack(new Order(job.Seed, batch, job.TakesFingerprints), []));
                if (batch.Length == 0)
                    working--;
                foreach ((int index, ReplicateTrace trace, string? failure) in request.Done)
                {
                    TResult value = failure is null ? ResultJson.Read<TResult>(results.Dequeue()) : default!;
                    job.Record(new Attempt<TResult>(index, value, trace, failure));
                }
            }
        }
        catch
        {
            job.Abandon();
            throw;
        }
    }

    private static void Follow<TResult>(World world, int tag, Ensemble<TResult> ensemble)
    {
        List<Outcome> done = [];
        List<string> results = [];
        for (int wanted = 1; ; )
        {
            var request = new Request(ensemble.Settings.Count, ensemble.Settings.Seed, wanted, done);
            world.Send(0, tag, Messages.Pack(request, results));
            Order order = Messages.Unpack<Order>(world.Receive(tag, eagerly: true).Message).Record;
            if (order.Indices.Length == 0)
                return;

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
