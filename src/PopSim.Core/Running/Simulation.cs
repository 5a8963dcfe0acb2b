using System.Diagnostics;

namespace PopSim;

/// <summary>The algorithm that runs a model. All have the same law.</summary>
public enum Engine
{
    /// <summary>Lifelines where lives are independent, otherwise Coupled.</summary>
    Automatic,

    /// <summary>Plain thinning as published. Slow, and meant for checking the others.</summary>
    Reference,

    /// <summary>Each life on its own, on many threads. Only for models in which nothing looks at anyone else.</summary>
    Lifelines,

    /// <summary>Everyone on one clock, on one thread. Runs any model.</summary>
    Coupled,
}

/// <summary>Starts a simulation.</summary>
public static class Simulation
{
    /// <summary>A simulation from the population's date to the horizon, which is a date and not a length.</summary>
    public static Simulation<T> Create<T>(Population<T> start, double horizon, Model<T> model) =>
        new(Require.Given(start), Require.Given(model), new RunSettings(start.Date, horizon));
}

/// <summary>A population, a model and settings, ready to run. Immutable: each method returns a new simulation.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Simulation<T>
{
    private readonly Population<T> start;
    private readonly Model<T> model;
    private readonly RunSettings settings;

    internal Simulation(Population<T> start, Model<T> model, RunSettings settings) =>
        (this.start, this.model, this.settings) = (start, model, settings);

    /// <summary>Fixes the result. Without a seed, each run draws one and reports it in its log.</summary>
    public Simulation<T> WithSeed(int seed) => With(settings with { Seed = seed });

    /// <summary>The most threads to use; by default, all cores. It never changes the result.</summary>
    public Simulation<T> WithThreads(int threads) =>
        With(settings with { Threads = Require.AtLeast(1, threads, "The number of threads") });

    /// <summary>Forces an engine.</summary>
    public Simulation<T> WithEngine(Engine engine) =>
        With(
            settings with
            {
                Engine = Enum.IsDefined(engine)
                    ? engine
                    : throw new ArgumentException($"There is no engine {engine}. Give a named one."),
            }
        );

    /// <summary>Keeps only the latest traits, to save memory. Traits at earlier dates then cannot be asked for.</summary>
    public Simulation<T> WithoutHistory() => With(settings with { KeepsHistory = false });

    /// <summary>
    /// The most lives the result may hold; by default 50 million plus ten times the start. Setting it also lifts the
    /// guard that stops a run at 60% of the machine's memory.
    /// </summary>
    public Simulation<T> WithMaxIndividuals(int limit) =>
        With(settings with { MaxIndividuals = Require.AtLeast(0, limit, "The limit on individuals") });

    /// <summary>The most candidate events the run may draw; by default 10 billion plus 1,000 for each starting life.</summary>
    public Simulation<T> WithMaxCandidates(long limit) => With(settings.WithMaxCandidates(limit));

    /// <summary>Reports the share done, rising from 0 to 1, on the run's own threads.</summary>
    public Simulation<T> WithProgress(IProgress<double> progress) =>
        With(settings with { Progress = Require.Given(progress) });

    /// <summary>Lets the token end the run with an <see cref="OperationCanceledException"/>.</summary>
    public Simulation<T> WithCancellation(CancellationToken cancellation) =>
        With(settings with { Cancellation = cancellation });

    /// <summary>Draws one exact trajectory. The starting population is left as it was.</summary>
    public Run<T> Run()
    {
        long began = Stopwatch.GetTimestamp();
        Engine engine = ChooseEngine();
        var plan = new RunPlan<T>(start, model, RunDefaults.Complete(settings));
        MissedActions.Warn(model, start, plan.Warnings);
        Outcome<T> outcome = engine switch
        {
            Engine.Lifelines => new LifelinesEngine<T>(plan).Run(),
            Engine.Coupled => new CoupledEngine<T>(plan).Run(),
            _ => new ReferenceEngine<T>(plan).Run(),
        };
        plan.Tables.Report(plan.Warnings);
        plan.Watchdog.Report(1);
        var log = new RunLog(
            plan.Seed,
            engine,
            engine == Engine.Lifelines ? plan.Threads : 1,
            Stopwatch.GetElapsedTime(began),
            outcome.Counts(plan)
        );
        Population<T> population = outcome.Population(plan);
        RunDefaults.Report(settings, plan.Warnings, () => Fingerprints.Of(population, log.Events));
        return new Run<T>(population, start, model, outcome.Stopped, log) { Warnings = plan.Warnings.Messages() };
    }

    /// <summary>The span and the size of the start.</summary>
    public override string ToString() =>
        Say($"Simulation of {start.Count:N0} lives from {start.Date} to {settings.Horizon}, not yet run");

    private Engine ChooseEngine() =>
        (settings.Engine, model.Coupling) switch
        {
            (Engine.Automatic, null) => Engine.Lifelines,
            (Engine.Automatic, _) => Engine.Coupled,
            (Engine.Lifelines, { } reason) => throw new ModelException(
                $"Lifelines needs independent lives, but {reason}. Use Coupled, or let the model choose its engine."
            ),
            (Engine forced, _) => forced,
        };

    private Simulation<T> With(RunSettings changed) => new(start, model, changed);
}
