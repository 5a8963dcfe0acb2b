using System.Diagnostics;
using PopSim.Core.Effects;
using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Recording;
using PopSim.Core.Running;
using PopSim.Core.Samplers;
using PopSim.Core.State;

namespace PopSim;

/// <summary>
/// A run that has started, and stands still between calls. It has the law of an unbroken run, however it is stepped.
/// Use it from one thread at a time, though several may fork it at once.
/// </summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class RunningSimulation<T>
{
    private readonly RunSettings given;
    private readonly Engine engine;
    private readonly RunOrigin<T> origin;
    private readonly RunState<T> state;
    private readonly Agenda agenda;
    private readonly Driver driver;
    private readonly Census<T> census;
    private readonly ILinks<T> links;
    private readonly Lock gate = new();
    private Observations<T> observations;
    private TimeSpan elapsed;
    private int forks;
    private ulong? inputs;
    private Population<T>? snapshot;
    private Run<T>? finished;

    internal RunningSimulation(
        Population<T> start,
        Model<T> model,
        RunSettings given,
        Engine engine,
        RunOrigin<T> origin,
        bool showsProgress
    )
    {
        long began = Stopwatch.GetTimestamp();
        this.given = given;
        this.engine = engine;
        this.origin = origin;
        observations = origin.Observations;
        var plan = new RunPlan<T>(start, model, RunDefaults.Complete(given, showsProgress));
        Array.ForEach(origin.Warnings, plan.Settings.Warnings.Add);
        start.RequireFuture();
        KindsOfLink.RequireAtStart(model, start.Provenance.Links);
        state = new RunState<T>(plan);
        EngineParts<T> parts = Engines.Assemble(engine, state);
        census = parts.Population.Census;
        links = parts.Population.Links;
        agenda = new ModelRules<T>(state, parts.Population).AgendaAfter(parts.Phases);
        driver = new Driver(state.Clock, parts.Sampler, agenda, plan.Horizon, state.Errors.Explain);
        elapsed = Stopwatch.GetElapsedTime(began);
    }

    /// <summary>The date reached. Everything up to and including it has happened.</summary>
    public double Date => state.Clock.Now;

    /// <summary>Whether a stopping condition has ended the run. It then advances no further.</summary>
    public bool Stopped => driver.Stopped;

    /// <summary>Totals over the living at <see cref="Date"/>. It follows the run, so read the numbers before advancing.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public Census<T> Census
    {
        get
        {
            driver.RequirePaused();
            return Plan.Units.Show(census);
        }
    }

    /// <summary>Everyone so far, dated at <see cref="Date"/>. It stays as it is when the run goes on.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public Population<T> Population
    {
        get
        {
            driver.RequirePaused();
            lock (gate)
                return snapshot ??= PopulationOf(state.Recorder.Cut());
        }
    }

    internal RunPlan<T> Plan => state.Plan;

    /// <summary>Runs on to a date, which is at most the horizon, and includes the actions at that date.</summary>
    public void AdvanceTo(double date)
    {
        AdvanceUnreported(date);
        RunDefaults.Report(given, Date, Warnings(), () => Inputs() + Fingerprints.Of(Counts()));
    }

    /// <summary>The same, for a caller that tells the replicate of the outcome itself.</summary>
    internal void AdvanceUnreported(double date)
    {
        driver.RequireAhead(date);
        long began = Stopwatch.GetTimestamp();
        if (date > Date && !Stopped)
            snapshot = null;
        while (observations.Next <= date && Reaches(observations.Next))
            observations = observations.With(
                Plan.Population.Provenance.Weights.Common is { } weight ? census.Times(weight) : census
            );
        Reaches(date);
        elapsed += Stopwatch.GetElapsedTime(began);
    }

    /// <summary>
    /// A run with the same past, and a future of its own that the seed decides. This run is left as it would have been.
    /// It costs in proportion to the living.
    /// </summary>
    public RunningSimulation<T> Fork(int seed)
    {
        Population<T> start = Population;
        RunOrigin<T> inherited = origin with
        {
            Counts = Counts(),
            Observations = observations,
            Warnings = Warnings().ToArray(),
        };
        var fork = new RunningSimulation<T>(
            start,
            Plan.Model,
            given.ForFork(Plan.Key, seed, Date, Audit.ShareOf(Plan.Audit.Share, Interlocked.Increment(ref forks) - 1)),
            engine,
            inherited,
            showsProgress: false
        );
        fork.AdvanceUnreported(Date);
        return fork;
    }

    /// <summary>Runs on to the horizon. A fork's result covers its past too.</summary>
    public Run<T> Finish()
    {
        if (finished is not null)
            return finished;
        AdvanceUnreported(Plan.Horizon);
        long began = Stopwatch.GetTimestamp();
        Population<T> population = snapshot ??= PopulationOf(state.Recorder.Finish());
        WarningLog warnings = Warnings();
        KindsOfLink.RequireAtEnd(Plan.Model, links.Asked(), population.Provenance.Links);
        Plan.Watchdog.Report(1);
        int threads = engine == Engine.Lifelines ? Plan.Threads : 1;
        var log = new RunLog(
            Plan.Settings.Seed!.Value,
            engine,
            threads,
            elapsed + Stopwatch.GetElapsedTime(began),
            Counts()
        );
        RunDefaults.Report(given, Date, warnings, () =>
            Inputs() + Fingerprints.OfEnd(population, Plan.Model, log.Events)
        );
        return finished = new Run<T>(population, origin, Plan.Model, Stopped, log)
        {
            Warnings = warnings.Messages(),
            Observations = population.Provenance.Weights.HasOwn ? observations.From(population) : observations,
        };
    }

    /// <summary>The date and the number alive.</summary>
    public override string ToString() =>
        Say(
            $"Simulation at {Date}{(Stopped ? " (stopped)" : "")}, on its way to {Plan.Horizon}: {census.Alive:N0} alive"
        );

    private bool Reaches(double date)
    {
        census.IsPaused = false;
        driver.AdvanceTo(date);
        census.IsPaused = true;
        return Date == date;
    }

    internal WarningLog Warnings() => Plan.Settings.Warnings;

    private ulong Inputs() => inputs ??= Fingerprints.Of(Plan.Population, Plan.Model);

    internal List<EventCount> Counts()
    {
        List<EventCount> counts = [.. origin.Counts];
        foreach (RunningPart<T> part in state.Parts)
        {
            if (Plan.Model.All[part.Index].Occurs)
                counts.Add(
                    new EventCount(Plan.Model.All[part.Index].Name, part.Accepted + part.Rejected, part.Accepted)
                );
        }
        return EventCount.ByName(counts);
    }

    private Population<T> PopulationOf(History<T> history) =>
        new(history, RunProvenance.Of(state, history, agenda.Firings(), links.Sets()));
}
