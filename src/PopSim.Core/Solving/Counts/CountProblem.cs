using PopSim.Core.Counts;
using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.Running;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>What the solvers of counts share: the checked model, the dates on which steps end, and errors that say where.</summary>
internal sealed class CountProblem
{
    /// <summary>The run is cut into so many even parts, so that no step is longer than one.</summary>
    public const int Parts = 64;

    private const int MostEdges = 1_000_000;

    private readonly Lock gate = new();
    private readonly ILookup<double, CountRule> actions;

    public CountProblem(CountSimulation simulation, double tolerance, bool allowsFractions)
    {
        Tolerance = tolerance is >= 1e-10 and <= 0.1
            ? tolerance
            : throw new ArgumentException(Say($"The tolerance is {tolerance}. Give one from 1e-10 to 0.1."));
        Plan = Require.Given(simulation).Plan;
        Jumps = Plan.CheckedJumps(allowsFractions);
        Cancellation = RunDefaults.Cancellation(Plan.Settings.Cancellation);
        Date = Start;
        Names =
        [
            .. Plan
                .Model.Transitions.Concat<CountPart>(Plan.Model.DatedActions)
                .Concat(Plan.Model.Triggers)
                .Select(part => part.Name)
                .Distinct(),
        ];
        actions = FindActions();
        Edges = Guarded(FindEdges);
    }

    public CountPlan Plan { get; }

    public Jump[] Jumps { get; }

    public double Tolerance { get; }

    public CancellationToken Cancellation { get; }

    public double Start => Plan.Start.Date;

    public double Horizon => Plan.Settings.Horizon;

    /// <summary>Everything whose occurrences are counted. The transitions come first.</summary>
    public string[] Names { get; }

    /// <summary>The start, the horizon, and each action, break and pulse between them, in order.</summary>
    public double[] Edges { get; }

    /// <summary>The stretch in which a rateAt is read 512 times: a unit of time, or more in a long run, as under inversion.</summary>
    public double ScanUnit => Math.Max(1, (Horizon - Start) / 128);

    /// <summary>The date that an error will name.</summary>
    public double Date { get; set; }

    /// <summary>The part that an error will name, and the counts that it was given.</summary>
    public (string? Name, double[]? Counts) Blamed { get; set; }

    public IEnumerable<CountRule> ActionsAt(double date) => actions[date];

    public int SlotOf(string name) =>
        Array.IndexOf(Names, name) is >= 0 and int slot
            ? slot
            : throw new ArgumentException($"The model has no event '{name}'. Give one of: {string.Join(", ", Names)}.");

    public double Checked(double date) =>
        date >= Start && date <= Horizon
            ? date
            : throw new ArgumentException(
                Say($"Nothing is known at {date}. Give a date from the start, {Start}, to the horizon, {Horizon}.")
            );

    public double SeasonOf(Jump jump, double time)
    {
        (Date, Blamed) = (time, (jump.Transition.Name, null));
        double season = jump.Season.At(default(Origins), time);
        return double.IsPositiveInfinity(season)
            ? throw new ModelFault(
                $"The hazard {jump.Season} is infinite here, so no step can follow it. Move its start earlier with Hazard.shift -1e-6, or simulate it by inversion."
            )
            : ModelFault.CheckedFinite(season);
    }

    /// <summary>Does work that calls the model's functions, for one thread at a time.</summary>
    public TResult Guarded<TResult>(Func<TResult> work)
    {
        lock (gate)
        {
            try
            {
                return work();
            }
            catch (Exception error) when (RunErrors.Applies(error, Cancellation))
            {
                string? counts = Blamed.Counts is { } values
                    ? " with counts "
                        + new CountState(Plan.Start.Order, values, new Provenance(Date)).ToString().Split(": ", 2)[1]
                    : null;
                throw RunErrors.For(error, Blamed.Name, Date, counts);
            }
        }
    }

    private static LimitFault TooManyEdges() =>
        new(
            Say(
                $"It has over {MostEdges:N0} dates or breaks, on each of which a step must end. Shorten the horizon, or simulate it."
            )
        );

    private ILookup<double, CountRule> FindActions()
    {
        List<(double Date, CountRule Rule)> due = [];
        DatedRule[] rules = Array.ConvertAll(Plan.Model.DatedActions, rule => new DatedRule(
            rule.Name,
            rule.Dates!.Value,
            _ => due.Add((Date, rule))
        ));
        var dated = new DatedActions(rules, Plan.Start.Provenance, new FiringLog(Plan.Start.Provenance.Actions));
        dated.RequireNoneMissed((_, _) => false);
        while (dated.Next <= Horizon)
        {
            Date = dated.Next;
            dated.TakeNext();
            if (due.Count > MostEdges)
                throw RunErrors.For(TooManyEdges(), due[^1].Rule.Name, Date, null);
        }
        Date = Start;
        return due.ToLookup(one => one.Date, one => one.Rule);
    }

    private double[] FindEdges()
    {
        List<double> edges = [Horizon, .. actions.Select(day => day.Key)];
        edges.AddRange(Enumerable.Range(0, Parts).Select(part => Start + ((Horizon - Start) * part / Parts)));
        foreach (Jump jump in Jumps.DistinctBy(jump => jump.Season))
        {
            Blamed = (jump.Transition.Name, null);
            for (double from = Start; from < Horizon; from = edges[^1])
            {
                double to = Math.Min(Horizon, jump.Season.NextBreak(default, from));
                jump.Season.AddPulses(default, from, to, edges);
                edges.Add(to);
                if (edges.Count > 2 * MostEdges)
                    throw TooManyEdges();
            }
        }
        return [.. edges.Distinct().Order()];
    }
}
