using PopSim.Core.Models;
using PopSim.Core.Running;
using PopSim.Core.Solving;
using PopSim.Core.State;

namespace PopSim;

/// <summary>Finds what a simulation gives on average, by solving its model's equations. Nothing is drawn.</summary>
public static partial class Expected
{
    /// <summary>
    /// Solves a simulation whose lives are independent and reach few values of the traits. The tolerance is a share of the
    /// largest figure in each answer; by default 1e-7, or 1e-5 where a duration is read.
    /// </summary>
    public static Expected<T> Solve<T>(Simulation<T> simulation, double? tolerance = null) =>
        new(new LivesSolver<T>(PlanOf(simulation), Checked(tolerance)));

    private static double? Checked(double? tolerance) =>
        tolerance is null or (>= 1e-10 and <= 0.1)
            ? tolerance
            : throw new ArgumentException(Say($"The tolerance is {tolerance}. Give one from 1e-10 to 0.1."));

    private static RunPlan<T> PlanOf<T>(Simulation<T> simulation)
    {
        Population<T> start = Require.Given(simulation).Founders;
        start.RequireFuture();
        if (!double.IsFinite(simulation.Settings.Horizon))
            throw new ArgumentException(
                "The horizon is infinite, and a solution needs a date to end on. Give a finite one."
            );
        var settings = new RunSettings(start.Date, simulation.Settings.Horizon)
        {
            Seed = 0,
            Cancellation = RunDefaults.Cancellation(simulation.Settings.Cancellation),
        };
        return new RunPlan<T>(
            start,
            Units.Of(simulation.Model, start.Provenance.Weights).Convert(simulation.Model),
            settings
        );
    }
}

/// <summary>
/// The expected values of a simulation, in people. Each question is solved to the tolerance when it is asked, so ask for
/// many dates in one call.
/// </summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed partial class Expected<T>
{
    private readonly ISolver<T> solver;
    private readonly SolvedSpan span;
    private readonly Model<T> model;
    private readonly Lazy<double> error;

    internal Expected(ISolver<T> solver)
    {
        this.solver = solver;
        model = solver.Plan.Model;
        span = new SolvedSpan(solver.Plan.Start, solver.Plan.Horizon);

        var events = new EventMeasure<T>(span, [Horizon], [.. Enumerable.Range(0, model.All.Length)]);
        error = new(() => solver.Total(events).Error, LazyThreadSafetyMode.PublicationOnly);

        // What cannot be solved is refused now. A solver that keeps its passes may as well finish.
        if (solver is LivesSolver<T> lives)
            lives.Explore(events);
        else
            _ = Error;
    }

    /// <summary>The date of the starting population.</summary>
    public double Start => span.Start;

    /// <summary>The last date.</summary>
    public double Horizon => span.Horizon;

    /// <summary>The estimated error in the numbers of events, as a share of the largest. Every other answer meets the tolerance too.</summary>
    public double Error => error.Value;

    /// <summary>The number alive at a date.</summary>
    public double Alive(double date) => Count(date, _ => true);

    /// <summary>The number alive at a date whose traits pass the test.</summary>
    public double Count(double date, Func<T, bool> test) => CountsOver([date], test)[0];

    /// <summary>The same at each date. The dates must increase.</summary>
    public double[] CountsOver(IEnumerable<double> dates, Func<T, bool> test) =>
        TalliesOver(dates, Tally.Count(test))[0];

    /// <summary>For each tally, its value at each date. The dates must increase.</summary>
    public double[][] TalliesOver(IEnumerable<double> dates, params IEnumerable<Tally<T>> tallies)
    {
        double[] grid = span.Grid(dates);
        Tally<T>[] all = [.. Require.Given(tallies).Select(tally => Require.Given(tally))];
        double[] figures = solver.Total(new LivingMeasure<T>(span, grid, all)).Figures;
        return [.. all.Select((_, tally) => figures[(tally * grid.Length)..((tally + 1) * grid.Length)])];
    }

    /// <summary>In a mean field, the value of a flowing variable at each date. The dates must increase.</summary>
    public double[] ValuesOver(IEnumerable<double> dates, Variable variable)
    {
        string name = Require.Given(variable).Name;
        return
            solver is FieldSolver<T> field
            && Array.Find(model.Flows, flow => flow.Part.Variable.Name == name) is (int part, not null)
            ? field.ValuesOf(part, span.Grid(dates))
            : throw new ArgumentException(
                $"The variable '{name}' has no flow, so its values are not kept. Give it one, even with a derivative of 0."
            );
    }

    /// <summary>How often the named event or action happens up to the horizon.</summary>
    public double Occurrences(string eventName) => OccurrencesOver([Horizon], eventName)[0];

    /// <summary>How often it happens up to each date, since the date before or the start. The dates must increase.</summary>
    public double[] OccurrencesOver(IEnumerable<double> dates, string eventName)
    {
        ModelPart<T>[] parts = model.All.ToArray();
        if (!Array.Exists(parts, part => part.Occurs && part.Name == eventName))
            throw new ArgumentException(
                $"The model has no event '{eventName}'. Its events are {Quoted(parts.Where(part => part.Occurs).Select(part => part.Name).Distinct())}."
            );
        return solver
            .Total(
                new EventMeasure<T>(
                    span,
                    span.Grid(dates),
                    Array.ConvertAll(parts, part => part.Name == eventName ? 0 : -1)
                )
            )
            .Figures;
    }

    /// <summary>The span and the error.</summary>
    public override string ToString() => Say($"Expected values from {Start} to {Horizon}, with an error of {Error:G2}");
}
