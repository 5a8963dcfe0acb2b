using PopSim.Core.Ensembles;
using PopSim.Core.Randomness;
using PopSim.Core.Running;

namespace PopSim;

/// <summary>Makes ensembles. Each replicate is reduced to its result as it ends, so only results are kept.</summary>
public static class Ensemble
{
    /// <summary>Replicates of any pure function of the replicate.</summary>
    public static Ensemble<TResult> Create<TResult>(int count, Func<Replicate, TResult> replicate) =>
        new(Require.Given(replicate), new EnsembleSettings(Require.AtLeast(0, count, "The number of replicates")));

    /// <summary>Each replicate runs every parameter in turn on the same random numbers, and gives a result for each.</summary>
    public static Ensemble<TResult[]> Sweep<TParameter, TResult>(
        IEnumerable<TParameter> parameters,
        int count,
        Func<TParameter, Replicate, TResult> replicate
    )
    {
        TParameter[] all = [.. parameters];
        return Create(count, shared =>
            Array.ConvertAll(all, parameter => shared.Afresh(own => replicate(parameter, own)))
        );
    }

    /// <summary>Each replicate runs two scenarios on the same random numbers. The Lifelines engine pairs them life by life.</summary>
    public static Ensemble<PairedResult> Paired(
        int count,
        Func<Replicate, double> baseline,
        Func<Replicate, double> scenario
    ) => Create(count, shared => new PairedResult(shared.Afresh(baseline), shared.Afresh(scenario)));
}

/// <summary>One replicate's results under two scenarios.</summary>
/// <param name="Baseline">The result of the baseline.</param>
/// <param name="Scenario">The result of the other scenario.</param>
public sealed record PairedResult(double Baseline, double Scenario);

/// <summary>Replicates and settings, ready to run. Immutable: each method returns a new ensemble.</summary>
/// <typeparam name="TResult">What each replicate gives.</typeparam>
public sealed class Ensemble<TResult>
{
    private readonly Func<Replicate, TResult> replicate;

    internal Ensemble(Func<Replicate, TResult> replicate, EnsembleSettings settings)
    {
        this.replicate = replicate;
        Settings = settings;
    }

    internal EnsembleSettings Settings { get; }

    /// <summary>If given, only the sum of the results is kept, and the first failure ends the run.</summary>
    internal Func<TResult, TResult, TResult>? Add { get; init; }

    /// <summary>If given, it picks the results of another build that lack something, and must be run again.</summary>
    internal Func<TResult, bool>? IsIncomplete { get; init; }

    /// <summary>If given, replicates build on the results of earlier ones.</summary>
    internal IRounds<TResult>? Rounds { get; init; }

    private int Threads => RunDefaults.Threads(Settings.Threads);

    /// <summary>Fixes every replicate. Without a seed, a run takes its checkpoint's, or draws one and reports it.</summary>
    public Ensemble<TResult> WithSeed(int seed) => new(replicate, Settings with { Seed = seed });

    /// <summary>The most replicates to run at once; by default, one for each core. It never changes a result.</summary>
    public Ensemble<TResult> WithThreads(int threads) =>
        new(replicate, Settings with { Threads = Require.AtLeast(1, threads, "The number of threads") });

    /// <summary>Reports the share done, in place of the bar on a terminal.</summary>
    public Ensemble<TResult> WithProgress(IProgress<double> progress) =>
        new(replicate, Settings with { Progress = Require.Given(progress) });

    /// <summary>Lets the token end the run early, which then returns the replicates that have finished.</summary>
    public Ensemble<TResult> WithCancellation(CancellationToken cancellation) =>
        new(replicate, Settings with { Cancellation = cancellation });

    /// <summary>
    /// Appends each finished replicate to a file, and skips those that it already holds, but for some that are run
    /// again to notice a changed model. The file may come from an ensemble of fewer replicates.
    /// </summary>
    public Ensemble<TResult> WithCheckpoint(string path) =>
        new(replicate, Settings with { Checkpoint = Require.Given(path) });

    /// <summary>Runs only the replicates whose index leaves <paramref name="shard"/> when divided by <paramref name="shards"/>.</summary>
    public Ensemble<TResult> WithShard(int shard, int shards) =>
        shard >= 0 && shard < shards
            ? new(replicate, Settings with { Shard = shard, Shards = shards })
            : throw new ArgumentException(Say($"There is no shard {shard} of {shards}. Number the shards from 0."));

    /// <summary>Runs the replicates on this machine's threads. One that fails does not stop the others.</summary>
    public EnsembleResult<TResult> Run()
    {
        using var job = new EnsembleJob<TResult>(this, Threads);
        job.RunLocally();
        return job.Result();
    }

    /// <summary>Runs one replicate alone, and lets its exception through. The ensemble must have a seed.</summary>
    public TResult RunOne(int index) =>
        index >= 0 && index < Settings.Count
            ? Compute(
                Settings.Seed
                    ?? throw new InvalidOperationException(
                        "The ensemble has no seed. Give it the one that its run reported."
                    ),
                index,
                new ReplicateLog(takesFingerprints: false)
            )
            : throw new ArgumentException(
                Say($"There is no replicate {index} among {Settings.Count}. They are numbered from 0.")
            );

    /// <summary>Gathers the checkpoints of this ensemble's shards, and leaves them as they are.</summary>
    public EnsembleResult<TResult> Merge(params IEnumerable<string> checkpoints)
    {
        using var job = new EnsembleJob<TResult>(this, Threads, [.. checkpoints]);
        job.RunLocally();
        return job.Result();
    }

    /// <summary>The size.</summary>
    public override string ToString() => Say($"Ensemble of {Settings.Count:N0} replicates, not yet run");

    /// <summary>The result or the failure; null if the replicate was cancelled.</summary>
    internal Attempt<TResult>? Attempt(int seed, int index, bool takesFingerprints)
    {
        if (Settings.Cancellation.IsCancellationRequested)
            return null;
        var log = new ReplicateLog(takesFingerprints);
        try
        {
            TResult value = Compute(seed, index, log);
            return new Attempt<TResult>(index, value, log.Trace(), null);
        }
        catch (Exception error)
        {
            return error is OperationCanceledException && Settings.Cancellation.IsCancellationRequested
                ? null
                : new Attempt<TResult>(index, default!, log.Trace(), error.Message, error);
        }
    }

    private TResult Compute(int seed, int index, ReplicateLog log) =>
        new Replicate(seed, index, log, Settings.Cancellation).Afresh(replicate);
}
