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

    /// <inheritdoc cref="Simulation{T}.WithSeed"/>
    public CountSimulation WithSeed(int seed) => With(plan.Settings with { Seed = seed });

    /// <summary>Picks the method.</summary>
    public CountSimulation WithMethod(CountMethod method) => new(plan with { Method = Require.Given(method) });

    /// <summary>Keeps the counts only at these dates and at the end, so that memory does not grow with the jumps.</summary>
    public CountSimulation WithGrid(IEnumerable<double> dates)
    {
        double[] grid = Require.Increasing(dates, "The dates of the grid");
        return grid.Length == 0 || (grid[0] >= plan.Settings.Start && grid[^1] <= plan.Settings.Horizon)
            ? new CountSimulation(plan with { Grid = grid })
            : throw new ArgumentException(
                Say(
                    $"The grid runs from {grid[0]} to {grid[^1]}. Give dates from the start, {plan.Settings.Start}, to the horizon, {plan.Settings.Horizon}."
                )
            );
    }

    /// <summary>The most candidate jumps or diffusion steps the run may take; by default 10 billion.</summary>
    public CountSimulation WithMaxCandidates(long limit) => With(plan.Settings.WithMaxCandidates(limit));

    /// <inheritdoc cref="Simulation{T}.WithProgress"/>
    public CountSimulation WithProgress(IProgress<double> progress) =>
        With(plan.Settings with { Progress = Require.Given(progress) });

    /// <inheritdoc cref="Simulation{T}.WithCancellation"/>
    public CountSimulation WithCancellation(CancellationToken cancellation) =>
        With(plan.Settings with { Cancellation = cancellation });

    /// <summary>Draws one path.</summary>
    public CountPath Run()
    {
        RunSettings settings = RunDefaults.Complete(plan.Settings);
        WarnOfMissedAction(settings.Warnings);
        foreach (Transition transition in plan.Model.Transitions)
            Array.ForEach(transition.Of.Season?.Curve?.Source?.Warnings ?? [], settings.Warnings.Add);
        CountPath path = new CountRunner(plan with { Settings = settings }).Run();
        RunDefaults.Report(plan.Settings, settings.Warnings, path.Fingerprint);
        return path;
    }

    /// <summary>The span and the method.</summary>
    public override string ToString() =>
        Say(
            $"Simulation of counts from {plan.Settings.Start} to {plan.Settings.Horizon} by {plan.Method}, not yet run"
        );

    private void WarnOfMissedAction(WarningLog warnings)
    {
        double start = plan.Start.Date;
        if (plan.Model.DatedActions is not [var first, ..] || first.Time >= start)
            return;
        HashSet<(string, double)> fired =
        [
            .. plan.Start.Provenance.Actions.Select(action => (action.Name, action.Key)),
        ];
        CountRule? missed = Array.Find(plan.Model.DatedActions, action =>
            action.Time < start && !fired.Contains((action.Name, action.Time.Value))
        );
        if (missed is null)
            return;
        warnings.Add(
            "action on counts before the start",
            Say(
                $"The action '{missed.Name}' is dated {missed.Time}, before the start at {start}, so it never happens. "
            ) + "Give it a date from the start on, not a time since the start, or remove it."
        );
    }

    private CountSimulation With(RunSettings settings) => new(plan with { Settings = settings });
}

internal sealed record CountPlan(
    CountState Start,
    CountModel Model,
    RunSettings Settings,
    CountMethod Method,
    double[]? Grid
);
