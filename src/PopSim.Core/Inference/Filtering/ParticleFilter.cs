using PopSim.Core.Inference;
using PopSim.Core.Randomness;
using PopSim.Core.Running;
using PopSim.Core.State;

namespace PopSim;

/// <summary>Makes bootstrap particle filters, for observations that see a simulation through noise.</summary>
public static class ParticleFilter
{
    /// <summary>
    /// A filter over individuals. The function gives the log-density of an observation, given the census at its date,
    /// whose Occurrences count each event since the last observation. Dates increase, and lie within the simulation's span.
    /// Particles run on past a stopping rule.
    /// </summary>
    public static ParticleFilter<Census<T>> Create<T, TSeen>(
        Simulation<T> simulation,
        IEnumerable<(double Date, TSeen Seen)> observations,
        Func<TSeen, Census<T>, double> logDensity
    ) => Create(simulation.Settings, observations, logDensity, new LivesProcess<T>(simulation));

    /// <summary>The same over counts.</summary>
    public static ParticleFilter<CountView> Create<TSeen>(
        CountSimulation simulation,
        IEnumerable<(double Date, TSeen Seen)> observations,
        Func<TSeen, CountView, double> logDensity
    ) => Create(simulation.Settings, observations, logDensity, new CountProcess(simulation));

    private static ParticleFilter<TView> Create<TView, TSeen>(
        RunSettings settings,
        IEnumerable<(double Date, TSeen Seen)> observations,
        Func<TSeen, TView, double> logDensity,
        HiddenProcess<TView> process
    )
    {
        (double Date, TSeen Seen)[] all = [.. observations];
        Require.AtLeast(1, all.Length, "The number of observations");
        Require.Given(logDensity);
        return new ParticleFilter<TView>(
            new FilterPlan<TView>(
                settings.Grid(all.Select(own => own.Date), "list of observations"),
                (step, view) => logDensity(all[step].Seen, view),
                process
            )
            {
                Seed = settings.Seed,
                Threads = settings.Threads,
                Progress = settings.Progress,
                Cancellation = settings.Cancellation,
            }
        );
    }
}

/// <summary>A filter, ready to run. Immutable: each method returns a new filter.</summary>
/// <typeparam name="TView">What a particle shows: a census, or counts.</typeparam>
public sealed class ParticleFilter<TView>
{
    private const int MostParticles = 10_000_000;

    internal ParticleFilter(FilterPlan<TView> plan) => Plan = plan;

    internal FilterPlan<TView> Plan { get; }

    /// <summary>The number of particles; by default 1,000, and at most 10 million.</summary>
    public ParticleFilter<TView> WithParticles(int count) =>
        count > MostParticles
            ? throw new ArgumentException(
                Say(
                    $"The number of particles is {count:N0}. Give at most {MostParticles:N0}; for more precision, average the likelihoods of several seeds."
                )
            )
            : new(Plan with { Particles = Require.AtLeast(1, count, "The number of particles") });

    /// <summary>Keeps a figure of each particle at each date, for <see cref="FilterResult.Bands"/> and for forecasts.</summary>
    public ParticleFilter<TView> Track(string name, Func<TView, double> read) =>
        new(Plan with { Tracked = Plan.Tracked.With(name, read) });

    /// <summary>Fixes the result; by default, the simulation's seed does.</summary>
    public ParticleFilter<TView> WithSeed(int seed) => new(Plan with { Seed = seed });

    /// <summary>The most threads to use; by default, all cores. It never changes the result.</summary>
    public ParticleFilter<TView> WithThreads(int threads) =>
        new(Plan with { Threads = Require.AtLeast(1, threads, "The number of threads") });

    /// <summary>Reports the share of the observations done.</summary>
    public ParticleFilter<TView> WithProgress(IProgress<double> progress) =>
        new(Plan with { Progress = Require.Given(progress) });

    /// <summary>Lets the token end the run with an <see cref="OperationCanceledException"/>.</summary>
    public ParticleFilter<TView> WithCancellation(CancellationToken cancellation) =>
        new(Plan with { Cancellation = cancellation });

    /// <summary>Takes the particles through the observations, resampling after each.</summary>
    public FilterResult Run() => Pass().Result;

    /// <summary>The same, keeping the particles as they stand after the last observation. It is refused if fewer than 5 effective particles were left at any date.</summary>
    public FilteredParticles<TView> RunToParticles() => new(Plan, Pass());

    /// <summary>The numbers of particles and of observations.</summary>
    public override string ToString() =>
        Say($"Filter of {Plan.Particles:N0} particles over {Plan.Dates.Length} observations, not yet run");

    private FinishedPass<TView> Pass()
    {
        int seed = RunDefaults.Seed(Plan.Seed, "filter");
        ulong key = Keys.Derive(Keys.Of("filter"), seed);
        var pass = new PassSettings(key, RunDefaults.Threads(Plan.Threads), RunDefaults.Cancellation(Plan.Cancellation))
        {
            SeeksClearedCounters = true,
        };
        return FilterPass.Finish(
            Plan with
            {
                Seed = seed,
                Progress = RunDefaults.Progress(Plan.Progress),
            },
            pass,
            warns: true
        );
    }
}
