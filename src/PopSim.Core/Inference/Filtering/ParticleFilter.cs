using PopSim.Core.Counts;
using PopSim.Core.Inference;
using PopSim.Core.Models;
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
    ) => Create(simulation.Settings, observations, logDensity, (size, pass) => SwarmOf(simulation, size, pass));

    /// <summary>The same over counts.</summary>
    public static ParticleFilter<CountView> Create<TSeen>(
        CountSimulation simulation,
        IEnumerable<(double Date, TSeen Seen)> observations,
        Func<TSeen, CountView, double> logDensity
    ) => Create(simulation.Settings, observations, logDensity, (size, pass) => SwarmOf(simulation, size, pass));

    // A stopping rule ends a run, and not the process that it follows, of which there are observations still to come.
    private static ForkSwarm<Census<T>> SwarmOf<T>(Simulation<T> given, int size, PassSettings pass)
    {
        Model<T> model = Model.Create(given.Model.Parts().Where(part => part is not StopCondition<T>));
        Simulation<T> simulation = given.With(model, pass.Limited(given.Settings));
        return new ForkSwarm<Census<T>>(
            size,
            pass.Threads,
            number => new LivesParticle<T>(simulation.StartParticle(pass.Key, number, pass.Cancellation)),
            new ClearedFigures(
                given.Settings.Start,
                [.. model.DatedActions.Select(own => (own.Part.Name, own.Part.Dates))]
            )
        );
    }

    private static Swarm<CountView> SwarmOf(CountSimulation simulation, int size, PassSettings pass)
    {
        CountModel given = simulation.PlanOfParticle(pass.Key, 0, pass.Cancellation).Model;
        var model = CountModel.Create(given.Parts().Except(given.Stops));
        CountPlan PlanOf(int number)
        {
            CountPlan own = simulation.PlanOfParticle(pass.Key, number, pass.Cancellation);
            return own with { Model = model, Settings = pass.Limited(own.Settings) };
        }
        CountPlan plan = PlanOf(0);
        if (plan.Method == CountMethod.Thinning && model.HasOnlyFixedJumps)
            return new CountSwarm(size, pass.Threads, plan);
        CountParticle Start(int number)
        {
            var run = new RunningCounts(PlanOf(number), null, showsProgress: false);
            run.AdvanceUnreported(plan.Start.Date);
            return new CountParticle(run, plan);
        }
        return new ForkSwarm<CountView>(
            size,
            pass.Threads,
            Start,
            new ClearedFigures(plan.Start.Date, [.. model.DatedActions.Select(rule => (rule.Name, rule.Dates!.Value))])
        );
    }

    private static ParticleFilter<TView> Create<TView, TSeen>(
        RunSettings settings,
        IEnumerable<(double Date, TSeen Seen)> observations,
        Func<TSeen, TView, double> logDensity,
        Func<int, PassSettings, Swarm<TView>> make
    )
    {
        (double Date, TSeen Seen)[] all = [.. observations];
        Require.AtLeast(1, all.Length, "The number of observations");
        Require.Given(logDensity);
        return new ParticleFilter<TView>(
            new FilterPlan<TView>(
                settings.Grid(all.Select(own => own.Date), "list of observations"),
                (step, view) => logDensity(all[step].Seen, view),
                make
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

    /// <summary>Keeps a figure of each particle at each date, for <see cref="FilterResult.Bands"/>.</summary>
    public ParticleFilter<TView> Track(string name, Func<TView, double> read) =>
        Plan.Tracked.Exists(own => own.Name == name)
            ? throw new ArgumentException($"Two tracked figures are called '{name}'. Give each its own name.")
            : new(Plan with { Tracked = Plan.Tracked.Add((Require.Given(name), Require.Given(read))) });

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
    public FilterResult Run()
    {
        ulong key = Keys.Derive(Keys.Of("filter"), RunDefaults.Seed(Plan.Seed, "filter"));
        var pass = new PassSettings(key, RunDefaults.Threads(Plan.Threads), RunDefaults.Cancellation(Plan.Cancellation))
        {
            SeeksClearedCounters = true,
        };
        return FilterPass.Run(Plan with { Progress = RunDefaults.Progress(Plan.Progress) }, pass, warns: true);
    }

    /// <summary>The numbers of particles and of observations.</summary>
    public override string ToString() =>
        Say($"Filter of {Plan.Particles:N0} particles over {Plan.Dates.Length} observations, not yet run");
}
