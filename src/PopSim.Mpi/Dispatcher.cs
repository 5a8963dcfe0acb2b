using PopSim.Core.Ensembles;
using PopSim.Core.Randomness;

namespace PopSim;

/// <summary>The root's side of an ensemble. A rank for which there is no work waits for the next round, or for the end.</summary>
internal sealed class Dispatcher<TResult>(World world, int tag, EnsembleJob<TResult> job, EnsembleSettings settings)
{
    private readonly Dictionary<int, Request> waiting = [];

    /// <summary>Returns once the open round has been handed out, and every other rank has brought back its part.</summary>
    public void ServeRound()
    {
        try
        {
            foreach ((int rank, Request request) in waiting.ToArray())
                Offer(rank, request);
            ServeUntilAllWait();
        }
        catch
        {
            job.Abandon();
            throw;
        }
    }

    public void Dismiss()
    {
        ServeUntilAllWait();
        foreach (int rank in waiting.Keys)
            world.Send(rank, tag, Messages.Pack(new Order(job.Seed, [], job.TakesFingerprints), []));
    }

    private void ServeUntilAllWait()
    {
        while (waiting.Count < world.Size - 1)
        {
            (int rank, byte[] message) = world.Receive(tag, eagerly: false);
            (Request request, Queue<string> results) = Messages.Unpack<Request>(message);
            if (request.Count != settings.Count || request.Seed != settings.Seed)
                throw new InvalidOperationException(
                    $"Rank {rank} has another count or seed than the root. Give every rank the same ensemble."
                );
            waiting[rank] = request;
            Offer(rank, request);
            foreach ((int index, ReplicateTrace trace, string? failure) in request.Done)
            {
                TResult value = failure is null ? ResultJson.Read<TResult>(results.Dequeue()) : default!;
                job.Record(new Attempt<TResult>(index, value, trace, failure));
            }
        }
    }

    private void Offer(int rank, Request request)
    {
        // Batches shrink towards the end, so that all ranks finish together.
        int[] batch = [.. job.Take(Math.Clamp(job.Left / (2 * world.Size), 1, request.Wanted))];
        if (batch.Length == 0)
            return;
        waiting.Remove(rank);
        IEnumerable<string> untold = job.Earlier[request.Told..].ToArray().Select(ResultJson.Write);
        world.Send(rank, tag, Messages.Pack(new Order(job.Seed, batch, job.TakesFingerprints), untold));
    }
}
