using PopSim.Core.Batches;
using PopSim.Core.Demography;
using PopSim.Core.Ensembles;
using PopSim.Core.State;

namespace PopSim;

/// <summary>Runs independent lives a part at a time, so that they need not all be in memory.</summary>
public static class Batches
{
    /// <summary>A population's lives, in their order, with their ids and histories. Lives that links connect stay in one batch.</summary>
    public static Founders<T> FromPopulation<T>(Population<T> population) => Founders<T>.Of(Require.Given(population));

    /// <summary>So many people at a date, drawn as <see cref="Pyramid{T}.Sample"/> draws them, but only as each batch runs.</summary>
    public static Founders<T> FromPyramid<T>(Pyramid<T> pyramid, long count, double date = 0) =>
        Founders<T>.Of(Require.Given(pyramid), count, date);

    /// <summary>
    /// Batches from the founders' date to the horizon, which is a date and not a length. A model is refused if its lives
    /// depend on each other, or if it has a dated action.
    /// </summary>
    public static Batches<T> Create<T>(Founders<T> founders, double horizon, Model<T> model)
    {
        BatchModel.RequireIndependent(Require.Given(model));
        var span = new RunSettings(Require.Given(founders).Date, horizon);
        return new Batches<T>(founders, model, new BatchSettings<T>(span.Horizon));
    }
}

/// <summary>Founders, a model and settings, ready to run. Immutable: each method returns new batches.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Batches<T>
{
    private readonly Founders<T> founders;
    private readonly Model<T> model;
    private readonly BatchSettings<T> settings;

    internal Batches(Founders<T> founders, Model<T> model, BatchSettings<T> settings)
    {
        this.founders = founders;
        this.model = model;
        this.settings = settings;
    }

    private long Count => founders.Count == 0 ? 1 : ((founders.Count - 1) / settings.Size) + 1;

    /// <summary>The most founders in a batch; by default 250,000. Another size gives other draws from the same law.</summary>
    public Batches<T> WithSize(int size) =>
        With(settings with { Size = Require.AtLeast(1, size, "The size of a batch") });

    /// <summary>Fixes the result. Without a seed, a run takes its checkpoint's, or draws one and reports it.</summary>
    public Batches<T> WithSeed(int seed) => With(settings.Ensemble with { Seed = seed });

    /// <summary>The most batches to run at once; by default, one for each core. It never changes the result.</summary>
    public Batches<T> WithThreads(int threads) =>
        With(settings.Ensemble with { Threads = Require.AtLeast(1, threads, "The number of threads") });

    /// <summary>Reports the share done, in place of the bar on a terminal.</summary>
    public Batches<T> WithProgress(IProgress<double> progress) =>
        With(settings.Ensemble with { Progress = Require.Given(progress) });

    /// <summary>Lets the token end the run with an <see cref="OperationCanceledException"/>.</summary>
    public Batches<T> WithCancellation(CancellationToken cancellation) =>
        With(settings.Ensemble with { Cancellation = cancellation });

    /// <summary>
    /// Appends each finished batch's result to a file, and skips those that it already holds, but for some that are run
    /// again to notice a changed model.
    /// </summary>
    public Batches<T> WithCheckpoint(string path) => With(settings.Ensemble with { Checkpoint = Require.Given(path) });

    /// <summary>Keeps only the latest traits, to save memory. Traits at earlier dates then cannot be asked for.</summary>
    public Batches<T> WithoutHistory() => With(simulation => simulation.WithoutHistory());

    /// <summary>The most lives that one batch may hold; by default 50 million plus ten times its founders.</summary>
    public Batches<T> WithMaxIndividuals(int limit)
    {
        Require.AtLeast(0, limit, "The limit on individuals");
        return With(simulation => simulation.WithMaxIndividuals(limit));
    }

    /// <summary>The most candidate events that one batch may draw; by default 10 billion plus 1,000 for each of its founders.</summary>
    public Batches<T> WithMaxCandidates(long limit)
    {
        Require.NonNegative(limit, "The limit on candidates");
        return With(simulation => simulation.WithMaxCandidates(limit));
    }

    /// <summary>Runs every batch, reduces its run, and adds up the results in order. If one fails, there is no result.</summary>
    /// <param name="reduce">Gives figures that add up over lives, such as counts and tables, and not means or shares.</param>
    /// <param name="add">
    /// Needed only if the results are not numbers, Lexis tables, pyramids, valuations or other types with a + operator, or
    /// tuples, records, arrays, lists or dictionaries of those.
    /// </param>
    public BatchResult<TTotal> Run<TTotal>(Func<Run<T>, TTotal> reduce, Func<TTotal, TTotal, TTotal>? add = null) =>
        Conclude(AsEnsemble(reduce, add).Run());

    /// <summary>The span and the sizes.</summary>
    public override string ToString() =>
        Say(
            $"{founders.Count:N0} founders in {Count:N0} batch{(Count == 1 ? "" : "es")} from {founders.Date} to {settings.Horizon}, not yet run"
        );

    /// <summary>For one of many jobs with the same model, which share the reading of its bounded functions.</summary>
    internal Batches<T> WithAuditShare(double share) => With(simulation => simulation.WithAuditShare(share));

    internal Ensemble<BatchSum<TTotal>> AsEnsemble<TTotal>(
        Func<Run<T>, TTotal> reduce,
        Func<TTotal, TTotal, TTotal>? add
    )
    {
        Require.Given(reduce);
        if (Count > Array.MaxLength)
            throw new ArgumentException(Say($"{Count:N0} batches are too many. Give them a larger size."));
        add ??= Addition.Of<TTotal>();
        Model<T> shared = BatchModel.ForOneOf((int)Count, model);
        Func<Replicate, Population<T>> foundersOf = founders.Cut((int)Count);
        var ofWhole = new Lazy<ulong>(() => founders.Fingerprint(model));
        return new Ensemble<BatchSum<TTotal>>(
            batch =>
            {
                batch.AddFingerprint(ofWhole);
                return RunOne(foundersOf(batch), shared, reduce);
            },
            settings.Ensemble with
            {
                Count = (int)Count,
            }
        )
        {
            Add = (sum, next) => sum.Plus(next, add),
            IsIncomplete = sum => sum.LacksValueLeft(),
        };
    }

    internal BatchResult<TTotal> Conclude<TTotal>(EnsembleResult<BatchSum<TTotal>> result)
    {
        if (result.Failures is [var first, ..])
        {
            throw new InvalidOperationException(
                Say(
                    $"Batch {first.Index} of {Count:N0} failed, with seed {result.Seed}, so there is no total. {first.Message}"
                ),
                first.Error
            );
        }
        if (!result.IsComplete)
            throw new OperationCanceledException(
                "The batches were cancelled, so there is no total.",
                settings.Ensemble.Cancellation
            );
        BatchSum<TTotal> sum = result.Sum!;
        if (sum.Founders != founders.Count)
        {
            throw new InvalidDataException(
                Say(
                    $"The batches held {sum.Founders:N0} founders and not {founders.Count:N0}, so some belong to another job. "
                ) + "Give the checkpoint another path, and every rank the same founders."
            );
        }
        Array.ForEach(sum.RunOffs, runOff => runOff.RequireComplete());
        return new BatchResult<TTotal>(sum, (int)Count, result.Seed, result.Warnings);
    }

    // Inside a replicate, the simulation takes that replicate's seed and cancellation, and one thread.
    private BatchSum<TTotal> RunOne<TTotal>(Population<T> start, Model<T> shared, Func<Run<T>, TTotal> reduce)
    {
        Run<T> run = settings.Prepare(Simulation.Create(start, settings.Horizon, shared)).Run();
        (TTotal value, RunOff[] runOffs) = RunOff.Gather(() => reduce(run));
        BatchEvent[] events =
        [
            .. run.Log.Events.Select(count => new BatchEvent(count.Name, count.Proposed, count.Accepted)),
        ];
        return new BatchSum<TTotal>(value, start.Count, run.Population.Count, run.Population.Alive, events, runOffs);
    }

    private Batches<T> With(BatchSettings<T> changed) => new(founders, model, changed);

    private Batches<T> With(EnsembleSettings changed) => With(settings with { Ensemble = changed });

    private Batches<T> With(Func<Simulation<T>, Simulation<T>> step) =>
        With(settings with { Prepare = simulation => step(settings.Prepare(simulation)) });
}
