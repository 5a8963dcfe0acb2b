namespace PopSim;

/// <summary>One run of an ensemble: which replicates are left, and what the others gave. Safe to share between threads.</summary>
internal sealed class EnsembleJob<TResult> : IDisposable
{
    private readonly Ensemble<TResult> ensemble;
    private readonly TResult[] values;
    private readonly bool[] finished;
    private readonly List<ReplicateFailure> failures = [];
    private readonly Lock gate = new();
    private readonly CheckpointWriter? writer;
    private readonly ProgressBar? bar;
    private readonly IProgress<double>? progress;
    private readonly int[] pending;
    private readonly int wanted;
    private int taken;
    private int attempted;
    private int reported = -1;
    private volatile bool abandoned;

    /// <summary>Opens the ensemble's checkpoint or, to merge them, reads those given.</summary>
    public EnsembleJob(Ensemble<TResult> ensemble, string[]? merged = null)
    {
        EnsembleSettings settings = ensemble.Settings;
        (this.ensemble, values, finished) = (ensemble, new TResult[settings.Count], new bool[settings.Count]);
        if (settings is { Shards: > 1, Seed: null })
            throw new InvalidOperationException("The shards of an ensemble need one seed. Give the ensemble a seed.");
        writer = merged is null && settings.Checkpoint is { } path ? new CheckpointWriter(path) : null;
        try
        {
            int? seed = settings.Seed;
            foreach (Checkpoint saved in merged?.Select(Checkpoint.Read) ?? (writer is null ? [] : [writer.Saved]))
                seed = Restore(saved, seed);
            Seed = seed ?? Ambient.DrawSeed();
            writer?.Begin(new CheckpointHeader(Checkpoint.Version, Seed, settings.Count));
        }
        catch
        {
            writer?.Dispose();
            throw;
        }
        int[] own = [.. Enumerable.Range(0, settings.Count).Where(index => index % settings.Shards == settings.Shard)];
        (pending, wanted) = (Array.FindAll(own, index => !finished[index]), own.Length);
        progress = settings.Progress ?? (bar = Ambient.IsInside ? null : ProgressBar.OnTerminal());
        attempted = wanted - pending.Length;
        Report();
    }

    public int Seed { get; }

    public int Left => Math.Max(0, pending.Length - Volatile.Read(ref taken));

    /// <summary>Hands out up to so many replicates; none once all are out, or the run is ending.</summary>
    public ReadOnlySpan<int> Take(int most)
    {
        if (abandoned || Left == 0 || ensemble.Settings.Cancellation.IsCancellationRequested)
            return [];
        int first = Math.Min(Interlocked.Add(ref taken, most) - most, pending.Length);
        return pending.AsSpan(first, Math.Min(most, pending.Length - first));
    }

    public void Abandon() => abandoned = true;

    public void RunLocally(int threads) => Workers.Run(Math.Min(threads, Left), threads, (_, _) =>
        {
            try
            {
                while (Take(1) is [int index])
                {
                    if (ensemble.Attempt(Seed, index) is { } attempt)
                        Record(attempt);
                }
            }
            catch
            {
                Abandon(); // The checkpoint cannot be written, so the other threads' work would be lost too.
                throw;
            }
        });

    public void Record(Attempt<TResult> attempt)
    {
        string? json = writer is not null && attempt.Failure is null ? ResultJson.Write(attempt.Value) : null;
        lock (gate)
        {
            if (json is not null)
                writer!.Append(attempt.Index, json);
            (values[attempt.Index], finished[attempt.Index]) = (attempt.Value, attempt.Failure is null);
            if (attempt.Failure is { } message)
                failures.Add(
                    new ReplicateFailure(
                        attempt.Index,
                        new Replicate(Seed, attempt.Index, default).Seed,
                        message,
                        attempt.Error
                    )
                );
            attempted++;
            Report();
        }
    }

    public EnsembleResult<TResult> Result() =>
        new(Seed, values, finished, [.. failures.OrderBy(failure => failure.Index)]);

    public void Dispose()
    {
        bar?.Wipe();
        writer?.Dispose();
    }

    private void Report()
    {
        int thousandths = wanted == 0 ? 1000 : (int)(1000L * attempted / wanted);
        if (thousandths > reported)
            progress?.Report((reported = thousandths) / 1000.0);
    }

    private int? Restore(Checkpoint saved, int? seed)
    {
        if (saved.Header is not { } header)
            return seed;
        if (header.Seed != (seed ?? header.Seed) || header.Count != values.Length)
            throw saved.Foreign(Say($"it has {header.Count} replicates with seed {header.Seed}"));

        // Nothing else can tell that the model has changed, so one replicate is run again.
        if (
            saved.Records is [var first, ..]
            && ensemble.Attempt(header.Seed, first.Index) is { } again
            && (again.Failure is not null || ResultJson.Write(again.Value) != first.Json)
        )
            throw saved.Foreign(Say($"its replicate {first.Index} is not what this ensemble gives"));
        foreach ((int index, string json) in saved.Records)
            (values[index], finished[index]) = (ResultJson.Read<TResult>(json), true);
        return header.Seed;
    }
}
