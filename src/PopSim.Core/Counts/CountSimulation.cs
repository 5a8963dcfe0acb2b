using PopSim.Core.Counts;
using PopSim.Core.State;

namespace PopSim;

/// <summary>Starting counts, a model and settings, ready to run. Immutable: each method returns a new simulation.</summary>
public sealed class CountSimulation
{
    private readonly CountPlan plan;

    private CountSimulation(CountPlan plan) => this.plan = plan;

    /// <summary>A simulation from the counts' date to the horizon, which is a date and not a length.</summary>
    public static CountSimulation Create(CountState start, double horizon, CountModel model) =>
        new(
            new CountPlan(
                Require.Given(start),
                Require.Given(model),
                new RunSettings(start.Date, horizon),
                CountMethod.Thinning,
                null
            )
        );

    /// <summary>Fixes the result. Without a seed, each run draws one and reports it in its log.</summary>
    public CountSimulation WithSeed(int seed) => With(plan.Settings with { Seed = seed });

    /// <summary>Picks the method.</summary>
    public CountSimulation WithMethod(CountMethod method) => new(plan with { Method = Require.Given(method) });

    /// <summary>Keeps the counts only at these dates and at the end, so that memory does not grow with the jumps.</summary>
    public CountSimulation WithGrid(IEnumerable<double> dates) => new(plan with { Grid = plan.Settings.Grid(dates) });

    /// <summary>The most candidate jumps or diffusion steps the run may take; by default 10 billion.</summary>
    public CountSimulation WithMaxCandidates(long limit) => With(plan.Settings.WithMaxCandidates(limit));

    /// <summary>Reports the share done, rising from 0 to 1, on the run's own threads.</summary>
    public CountSimulation WithProgress(IProgress<double> progress) =>
        With(plan.Settings with { Progress = Require.Given(progress) });

    /// <summary>Lets the token end the run with an <see cref="OperationCanceledException"/>.</summary>
    public CountSimulation WithCancellation(CancellationToken cancellation) =>
        With(plan.Settings with { Cancellation = cancellation });

    /// <summary>Draws one path.</summary>
    public CountPath Run() => new RunningCounts(plan, null, showsProgress: true).Finish();

    /// <summary>Starts a run that you advance, look at and fork. Whatever is due at the starting date has happened.</summary>
    public RunningCounts Start()
    {
        var running = new RunningCounts(plan, null, showsProgress: false);
        running.AdvanceUnreported(plan.Start.Date);
        return running;
    }

    /// <summary>The span and the method.</summary>
    public override string ToString() =>
        Say(
            $"Simulation of counts from {plan.Settings.Start} to {plan.Settings.Horizon} by {plan.Method}, not yet run"
        );

    internal CountPlan Plan => plan;

    internal RunSettings Settings => plan.Settings;

    internal CountSimulation WithAuditShare(double share) => With(plan.Settings with { AuditShare = share });

    /// <summary>The same method and limits, from other counts.</summary>
    internal CountSimulation From(CountState start, double horizon, CountModel model) =>
        new(plan with { Start = start, Model = model, Settings = plan.Settings.Over(start.Date, horizon), Grid = [] });

    /// <summary>The plan of one of many runs that go on side by side and record nothing.</summary>
    internal CountPlan PlanOfParticle(ulong key, int number, CancellationToken cancellation) =>
        plan with
        {
            Settings = plan.Settings.ForFork(key, number, plan.Start.Date) with { Cancellation = cancellation },
            Grid = [],
        };

    private CountSimulation With(RunSettings settings) => new(plan with { Settings = settings });
}
