using PopSim.Core.Randomness;
using PopSim.Core.Running;
using PopSim.Core.Vectors;

namespace PopSim.Core.Ensembles;

/// <summary>One run of an ensemble: which replicates are left, and what the others gave. Safe to share between threads.</summary>
internal sealed class EnsembleJob<TResult> : IDisposable
{
    private const int BytesToTrackOne = 16;

    private readonly Ensemble<TResult> ensemble;
    private readonly TResult[] values;
    private readonly OrderedSum<TResult>? sum;
    private readonly bool[] finished;
    private readonly List<ReplicateFailure> failures = [];
    private readonly EnsembleTrace trace = new();
    private readonly WarningLog warnings = new();
    private readonly ReplicateLog? outer = ReplicateScope.Current?.Log;
    private readonly int threads;
    private readonly Lock gate = new();
    private readonly CheckpointWriter? writer;
    private readonly ProgressBar? bar;
    private readonly IProgress<double>? progress;
    private readonly int[] pending;
    private readonly int wanted;
    private int opened; // So many of the pending may be handed out.
    private int taken;
    private int attempted;
    private int reported = -1;
    private volatile bool abandoned;

    /// <summary>Opens the ensemble's checkpoint or, to merge them, reads those given.</summary>
    public EnsembleJob(Ensemble<TResult> ensemble, int threads, string[]? merged = null)
    {
        EnsembleSettings settings = ensemble.Settings;
        this.ensemble = ensemble;
        this.threads = threads;
        sum = ensemble.Add is { } add ? new OrderedSum<TResult>(add) : null;
        Sizes.RequireRoom(
            settings.Count,
            BytesToTrackOne + Unsafe.SizeOf<TResult>(),
            sum is null ? "replicates" : "batches",
            sum is null ? "Use fewer, and let each make several runs." : "Raise Batches.size."
        );
        values = sum is null ? new TResult[settings.Count] : [];
        finished = new bool[settings.Count];
        if (settings is { Shards: > 1, Seed: null })
            throw new InvalidOperationException("The shards of an ensemble need one seed. Give the ensemble a seed.");
        writer =
            merged is null && settings.Checkpoint is { } path
                ? new CheckpointWriter(path, keepsResults: sum is null)
                : null;
        Checkpoint[] files;
        try
        {
            files = writer is null ? Array.ConvertAll(merged ?? [], Checkpoint.Read) : [writer.Saved];

            // Drawn even if a file has it, so that later runs of an outer replicate keep their seeds on resuming.
            int drawn = settings.Seed ?? ReplicateScope.DrawSeed();
            Seed = settings.Seed ?? files.SelectMany(file => file.Headers).FirstOrDefault()?.Seed ?? drawn;
            Restore(files);
            writer?.Begin(Seed, settings.Count);
        }
        catch
        {
            writer?.Dispose();
            throw;
        }

        // A merge runs only what was saved and could not be used.
        int[] own = merged is null
            ? [.. Enumerable.Range(0, settings.Count).Where(index => index % settings.Shards == settings.Shard)]
            : [.. files.SelectMany(file => file.Records).Select(record => record.Index).Distinct()];
        pending = Array.FindAll(own, index => !finished[index]);
        wanted = own.Length;
        bar = settings.Progress is null && outer is null ? ProgressBar.OnTerminal() : null;
        progress = settings.Progress ?? bar;
        attempted = wanted - pending.Length;
        Report();
    }

    public int Seed { get; }

    public bool TakesFingerprints => writer is not null || outer is { TakesFingerprints: true };

    public int Left => Math.Max(0, opened - Volatile.Read(ref taken));

    /// <summary>The results that the open round may build on.</summary>
    public ReadOnlySpan<TResult> Earlier => values.AsSpan(0, ensemble.Rounds?.RoundOf(pending[opened - 1]).First ?? 0);

    /// <summary>Call it while no replicate is out. False if there is no more to do. Most ensembles are one round.</summary>
    public bool OpenRound()
    {
        if (opened == pending.Length || abandoned || failures.Count > 0 || attempted < wanted - pending.Length + opened)
            return false;
        int end = ensemble.Rounds?.RoundOf(pending[opened]).End ?? finished.Length;
        taken = opened;
        while (opened < pending.Length && pending[opened] < end)
            opened++;
        return true;
    }

    /// <summary>Hands out up to so many replicates; none once all are out, or the run is ending.</summary>
    public ReadOnlySpan<int> Take(int most)
    {
        if (abandoned || Left == 0 || ensemble.Settings.Cancellation.IsCancellationRequested)
            return [];
        int first = Math.Min(Interlocked.Add(ref taken, most) - most, opened);
        return pending.AsSpan(first, Math.Min(most, opened - first));
    }

    public void Abandon() => abandoned = true;

    public void RunLocally()
    {
        while (OpenRound())
            RunRound();
    }

    public void RunRound() => Workers.Run(Math.Min(threads, Left), threads, (_, _) =>
        {
            try
            {
                while (Take(1) is [int index])
                {
                    if (ensemble.Attempt(Seed, index, TakesFingerprints) is { } attempt)
                        Record(attempt);
                    sum?.CatchUp();
                }
            }
            catch
            {
                Abandon(); // The checkpoint or the sum has failed, so the other threads' work would be lost too.
                throw;
            }
        });

    public void Record(Attempt<TResult> attempt)
    {
        string? line =
            writer is not null && attempt.Failure is null
                ? CheckpointRecord.Line(attempt.Index, ResultJson.Write(attempt.Value), attempt.Trace)
                : null;
        lock (gate)
        {
            if (line is not null)
                writer!.Append(line);
            if (sum is null)
                values[attempt.Index] = attempt.Value;
            else if (attempt.Failure is null)
                sum.Offer(attempt.Index, () => attempt.Value);
            else
                Abandon();
            finished[attempt.Index] = attempt.Failure is null;
            if (attempt.Failure is null)
                ensemble.Rounds?.Learn(attempt.Index, attempt.Value);
            trace.Add(attempt.Index, attempt.Trace);
            if (trace.Seeds.AreTooManyFor(finished.Length))
                Abandon();
            if (attempt.Failure is { } message)
                failures.Add(
                    new ReplicateFailure(attempt.Index, Replicate.SeedOf(Seed, attempt.Index), message, attempt.Error)
                );
            attempted++;
            Report();
        }
    }

    public EnsembleResult<TResult> Result()
    {
        trace.Seeds.RequireOwnLuck();
        sum?.CatchUp();
        trace.WarnInto(warnings);
        if (outer is not null)
        {
            trace.Report(outer, ensemble.Settings.Seed);
            Array.ForEach(warnings.ToArray(), outer.Warn);
        }
        return new EnsembleResult<TResult>(Seed, values, finished, [.. failures.OrderBy(failure => failure.Index)])
        {
            KindsOfWarning = warnings.ToArray(),
            Sum = sum is null ? default : sum.Value,
        };
    }

    public void Dispose()
    {
        bar?.Wipe();
        writer?.Dispose();
    }

    private void Report()
    {
        int thousandths = wanted == 0 ? 1000 : (int)(1000L * attempted / wanted);
        if (thousandths <= reported)
            return;
        reported = thousandths;
        progress?.Report(thousandths / 1000.0);
    }

    private void Restore(Checkpoint[] files)
    {
        foreach (Checkpoint file in files)
        {
            ensemble.Rounds?.Learn(file);
            if (file.Headers.Find(header => header.Seed != Seed) is { } other)
                throw file.OfAnotherEnsemble(Say($"it has {other.Count} replicates with seed {other.Seed}"));
            if (sum is not null && file.Headers.Find(header => header.Count != finished.Length) is { } cut)
                throw file.OfAnotherEnsemble(Say($"it has {cut.Count} batches, and this has {finished.Length}"));
            if (file.Headers.MaxBy(header => header.Count) is { } largest && largest.Count > finished.Length)
                throw file.Fault(
                    Say(
                        $"it belongs to another ensemble: it has {largest.Count} replicates with seed {Seed}, and this has "
                    ) + Say($"{finished.Length}. Ask for {largest.Count} or more, or give another path")
                );
        }
        var verification = new Verification<TResult>(ensemble, Seed, threads, warnings);
        (Checkpoint File, CheckpointRecord Record)[] verified = [.. verification.Verified(files)];
        int end = ensemble.Rounds?.EndOfUse(verified.Select(saved => saved.Record)) ?? finished.Length;
        foreach ((Checkpoint file, CheckpointRecord record) in verified.Where(saved => saved.Record.Index < end))
            Restore(file, record);
    }

    private void Restore(Checkpoint file, CheckpointRecord record)
    {
        // Merged files may overlap, and a replicate does not share a seed with itself.
        if (finished[record.Index])
            return;
        TResult Read() => ResultJson.Read<TResult>(file.ResultOf(record));
        if (sum is null)
            values[record.Index] = Read();
        else
            sum.Offer(record.Index, Read);
        finished[record.Index] = true;
        ReplicateTrace saved = record.Trace ?? default;
        trace.Add(record.Index, record.IsOfThisBuild ? saved : saved with { Seeded = null });
    }
}
