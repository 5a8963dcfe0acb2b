using PopSim.Core.Solving;

namespace PopSim;

/// <summary>
/// The law of the counts at each date, from their forward equation. A run that has stopped keeps its last counts. Each
/// question is solved to the tolerance when it is asked: as a share of a chance, however small, and of any other answer
/// that is above 1.
/// </summary>
public sealed class CountDistribution
{
    private readonly CountProblem problem;
    private readonly ForwardSolver solver;

    private CountDistribution(CountProblem problem)
    {
        this.problem = problem;
        problem.Plan.Model.RequireNoFlows("the forward equation", "Simulate it, or use Counts.meanField.");
        solver = new ForwardSolver(problem);
        LeftOut = solver.Answer(Horizon, _ => ([0], 1)).LeftOut;
    }

    /// <summary>The first date.</summary>
    public double Start => problem.Start;

    /// <summary>The last date.</summary>
    public double Horizon => problem.Horizon;

    /// <summary>The chance of the paths that were left out by the horizon, for leaving the states that were followed.</summary>
    public double LeftOut { get; }

    /// <summary>Solves the forward equation on the states that the simulation reaches. Too many states are refused.</summary>
    public static CountDistribution Solve(CountSimulation simulation, double tolerance = 1e-7) =>
        new(new CountProblem(simulation, tolerance, allowsFractions: false));

    /// <summary>The chance that the condition holds at a date, after whatever happens at that date.</summary>
    public double Probability(double date, Func<CountView, bool> condition)
    {
        Require.Given(condition);
        return ChanceOf(date, node => condition(node.Show()));
    }

    /// <summary>The chance that a stopping rule has ended the run by a date.</summary>
    public double Stopped(double date) =>
        problem.Plan.Model.Stops.Length > 0
            ? ChanceOf(date, node => node.Regime.IsStopped)
            : throw new InvalidOperationException(
                "The model has no stopping rule. Add Counts.stopWhen with the condition whose chance you want."
            );

    /// <summary>The mean count at a date.</summary>
    public double Mean(double date, Species species) => MeanOf(date, CountOf(species));

    /// <summary>The mean of any figure of the counts at a date.</summary>
    public double MeanOf(double date, Func<CountView, double> figure)
    {
        Require.Given(figure);
        return solver
            .Answer(date, chances =>
                ([Average(chances, figure)], Math.Max(1, Average(chances, counts => Math.Abs(figure(counts)))))
            )
            .Figures[0];
    }

    /// <summary>The standard deviation of a count at a date.</summary>
    public double StandardDeviation(double date, Species species)
    {
        Func<CountView, double> count = CountOf(species);
        (double[], double) Read(Chances chances)
        {
            double mean = Average(chances, count);
            double deviation = Math.Sqrt(Average(chances, counts => Math.Pow(count(counts) - mean, 2)));
            return ([deviation], Math.Max(1, deviation));
        }
        return solver.Answer(date, Read).Figures[0];
    }

    /// <summary>Each count of a species at a date with its chance, in order. The chances are within the tolerance of the truth, not within that share of it.</summary>
    public (double Count, double Probability)[] Marginal(double date, Species species)
    {
        Func<CountView, double> count = CountOf(species);

        // A count keeps its place from one reading to the next.
        OrderedDictionary<double, double> sums = [];
        (double[], double) Read(Chances chances)
        {
            for (int place = 0; place < sums.Count; place++)
                sums.SetAt(place, 0);
            foreach ((CountNode node, double chance) in chances.Reached())
                sums[count(node.Show())] = sums.GetValueOrDefault(count(node.Show())) + chance;
            return ([.. sums.Values], 1);
        }
        double[] figures = solver.Answer(date, Read).Figures;
        return [.. sums.Keys.Zip(figures).Where(entry => entry.Second > 0).Order()];
    }

    /// <summary>How often the transition, action or trigger is expected to happen up to the horizon.</summary>
    public double Occurrences(string eventName) => OccurrencesOver([Horizon], eventName)[0];

    /// <summary>How often the transition, action or trigger is expected to have happened by each date.</summary>
    public double[] OccurrencesOver(IEnumerable<double> dates, string eventName)
    {
        int slot = problem.SlotOf(eventName);
        (double[], double) Read(Chances chances) =>
            ([chances.Occurrences(slot)], Math.Max(1, chances.Occurrences(slot)));
        return [.. Require.Given(dates).Select(date => solver.Answer(date, Read).Figures[0])];
    }

    /// <summary>The span and the mass left out.</summary>
    public override string ToString() =>
        Say($"Distribution of counts from {Start} to {Horizon}, leaving out {LeftOut:G2}");

    private static double Average(Chances chances, Func<CountView, double> figure)
    {
        double sum = 0;
        double mass = 0;
        foreach ((CountNode node, double chance) in chances.Reached())
        {
            sum += chance * Require.Finite(figure(node.Show()), "The figure whose mean is asked for");
            mass += chance;
        }
        return sum / mass;
    }

    private Func<CountView, double> CountOf(Species species)
    {
        int position = problem.Plan.Start.Order.PositionOf(Require.Given(species));
        return counts => counts.Values[position];
    }

    private double ChanceOf(double date, Func<CountNode, bool> test)
    {
        (double[], double) Read(Chances chances)
        {
            double sum = chances.Reached().Where(state => test(state.Node)).Sum(state => state.Chance);
            return ([Math.Min(sum, 1)], sum);
        }
        return solver.Answer(date, Read).Figures[0];
    }
}
