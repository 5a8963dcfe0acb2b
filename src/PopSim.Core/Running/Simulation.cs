using PopSim.Core.Models;
using PopSim.Core.Randomness;
using PopSim.Core.Running;
using PopSim.Core.State;

namespace PopSim;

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
    private readonly Observations<T> observations;

    internal Simulation(Population<T> start, Model<T> model, RunSettings settings, Observations<T>? observations = null)
    {
        this.start = start;
        this.model = model;
        this.settings = settings;
        this.observations = observations ?? new Observations<T>([], []);
    }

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

    /// <summary>Records every event with its individual and partner, for <see cref="Population{T}.Events"/>. Later runs of the result go on doing so.</summary>
    public Simulation<T> RecordEvents() => With(settings with { LogsEvents = true });

    /// <summary>Chooses whose lives the result holds. Asking it for anything else is an error.</summary>
    public Simulation<T> WithKeep(Keep keep) =>
        With(
            settings with
            {
                Keep = Enum.IsDefined(keep)
                    ? keep
                    : throw new ArgumentException($"There is no choice {keep} of what to keep. Give a named one."),
            }
        );

    /// <summary>Reads the number alive and the tallies, in people, and every variable at each date, whatever the run keeps. See <see cref="Run{T}.Observations"/>.</summary>
    public Simulation<T> Observe(IEnumerable<double> dates, params IEnumerable<Tally<T>> tallies) =>
        new(
            start,
            model,
            settings,
            new Observations<T>(settings.Grid(dates), [.. Require.Given(tallies).Select(tally => Require.Given(tally))])
        );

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
    public Run<T> Run() => Prepare(showsProgress: true).Finish();

    /// <summary>
    /// Draws a trajectory in which each event's rate has, in each period and group, the factor that meets its total within
    /// 0.1% or one record's event. Lives must be independent. A total that cannot be met is an error.
    /// </summary>
    public AlignedRun<T> RunAligned(params IEnumerable<Alignment<T>> alignments)
    {
        RunSettings fixedSeed = settings with { Seed = settings.Seed ?? ReplicateScope.DrawSeed(), Progress = null };
        Run<T> Try(Model<T> raised, bool mayBeLast) =>
            new Simulation<T>(
                start,
                raised,
                mayBeLast ? fixedSeed : fixedSeed with { KeepsHistory = false, LogsEvents = false },
                observations
            )
                .Prepare(showsProgress: false)
                .Finish();
        return Aligner<T>.Solve(start, model, settings, [.. alignments], Try);
    }

    /// <summary>Starts a run that you advance, look at and fork. Whatever is due at the starting date has happened.</summary>
    public RunningSimulation<T> Start()
    {
        RunningSimulation<T> running = Prepare(showsProgress: false);
        running.AdvanceUnreported(start.Date);
        return running;
    }

    /// <summary>The span and the size of the start.</summary>
    public override string ToString() =>
        Say($"Simulation of {start.Count:N0} lives from {start.Date} to {settings.Horizon}, not yet run");

    internal RunSettings Settings => settings;

    internal Simulation<T> WithAuditShare(double share) => With(settings with { AuditShare = share });

    internal Model<T> Model => model;

    internal Population<T> Founders => start;

    internal Simulation<T> With(Model<T> other, RunSettings changed) => new(start, other, changed, observations);

    /// <summary>One of many runs that go on side by side, each on one thread and holding only its living.</summary>
    internal RunningSimulation<T> StartParticle(ulong key, int number, CancellationToken cancellation)
    {
        Keep keep = start.Provenance.Weights.HasOwn ? Keep.Everyone : Keep.Living;
        return With(
                settings.ForFork(key, number, start.Date) with
                {
                    Threads = 1,
                    Keep = keep,
                    Cancellation = cancellation,
                }
            )
            .Start();
    }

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

    private RunningSimulation<T> Prepare(bool showsProgress) =>
        new(
            start,
            LocalScales.KeptFromFlows(Units.Of(model, start.Provenance.Weights).Convert(model)),
            settings,
            ChooseEngine(),
            new RunOrigin<T>(start.Date, start.Count, observations),
            showsProgress
        );

    private Simulation<T> With(RunSettings changed) => new(start, model, changed, observations);
}
