using System.Collections.Immutable;

namespace PopSim;

/// <summary>Makes bootstrap particle filters, for observations that see a simulation through noise.</summary>
public static class ParticleFilter
{
    /// <summary>
    /// A filter over individuals. The function gives the log-density of an observation, given the census at its date.
    /// Dates increase, and lie within the simulation's span.
    /// </summary>
    public static ParticleFilter<Census<T>> Create<T, TSeen>(
        Simulation<T> simulation,
        IEnumerable<(double Date, TSeen Seen)> observations,
        Func<TSeen, Census<T>, double> logDensity
    ) =>
        Create(simulation.Settings, observations, logDensity, (size, threads, key, cancellation) =>
            new ForkSwarm<RunningSimulation<T>, Census<T>>(
                size,
                threads,
                number => simulation.StartParticle(key, number, cancellation),
                (run, seed) => run.Fork(seed),
                Reach,
                run => run.Warnings()
            )
        );

    /// <summary>The same over counts.</summary>
    public static ParticleFilter<CountView> Create<TSeen>(
        CountSimulation simulation,
        IEnumerable<(double Date, TSeen Seen)> observations,
        Func<TSeen, CountView, double> logDensity
    ) => Create(simulation.Settings, observations, logDensity, (size, threads, key, cancellation) =>
        {
            CountPlan plan = simulation.PlanOfParticle(key, 0, cancellation);
            RunningCounts Start(int number)
            {
                var run = new RunningCounts(
                    simulation.PlanOfParticle(key, number, cancellation),
                    null,
                    showsProgress: false
                );
                run.AdvanceUnreported(plan.Start.Date);
                return run;
            }
            return plan.Method == CountMethod.Thinning && plan.Model.Parts().All(part => part is Transition)
                ? new CountSwarm(size, threads, plan)
                : new ForkSwarm<RunningCounts, CountView>(
                    size,
                    threads,
                    Start,
                    (run, seed) => run.Fork(seed),
                    Reach,
                    run => run.Warnings
                );
        });

    private static Census<T> Reach<T>(RunningSimulation<T> run, double date)
    {
        run.AdvanceUnreported(date);
        return run.Census;
    }

    private static CountView Reach(RunningCounts run, double date)
    {
        run.AdvanceUnreported(date);
        return run.View;
    }

    private static ParticleFilter<TView> Create<TView, TSeen>(
        RunSettings settings,
        IEnumerable<(double Date, TSeen Seen)> observations,
        Func<TSeen, TView, double> logDensity,
        SwarmMaker<TView> make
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

internal delegate Swarm<TView> SwarmMaker<TView>(int size, int threads, ulong key, CancellationToken cancellation);

internal sealed record FilterPlan<TView>(double[] Dates, Func<int, TView, double> LogDensity, SwarmMaker<TView> Make)
{
    public int Particles { get; init; } = 1000;

    public int? Seed { get; init; }

    public int? Threads { get; init; }

    public ImmutableList<(string Name, Func<TView, double> Read)> Tracked { get; init; } = [];

    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}

/// <summary>A filter, ready to run. Immutable: each method returns a new filter.</summary>
/// <typeparam name="TView">What a particle shows: a census, or counts.</typeparam>
public sealed class ParticleFilter<TView>
{
    internal ParticleFilter(FilterPlan<TView> plan) => Plan = plan;

    internal FilterPlan<TView> Plan { get; }

    /// <summary>The number of particles; by default 1,000.</summary>
    public ParticleFilter<TView> WithParticles(int count) =>
        new(Plan with { Particles = Require.AtLeast(1, count, "The number of particles") });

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
        FilterPlan<TView> complete = Plan with
        {
            Seed = Plan.Seed ?? ReplicateScope.DrawSeed(),
            Threads = RunDefaults.Threads(Plan.Threads),
            Progress = RunDefaults.Progress(Plan.Progress),
            Cancellation = RunDefaults.Cancellation(Plan.Cancellation),
        };
        return FilterPass.Run(complete, Keys.Derive(Keys.Of("filter"), complete.Seed.Value), warns: true);
    }

    /// <summary>The numbers of particles and of observations.</summary>
    public override string ToString() =>
        Say($"Filter of {Plan.Particles:N0} particles over {Plan.Dates.Length} observations, not yet run");
}
