using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Solving;
using PopSim.Core.State;

namespace PopSim;

/// <summary>The deterministic limit of a simulation of counts, in which every transition flows at its rate.</summary>
public sealed class CountMeanField
{
    private const double FinestStepTolerance = 1e-14;

    private readonly CountProblem problem;
    private readonly MeanCourse course;

    private CountMeanField(CountProblem problem)
    {
        this.problem = problem;
        (course, Error) = problem.Guarded(Refine);
    }

    /// <summary>The first date.</summary>
    public double Start => problem.Start;

    /// <summary>The last date.</summary>
    public double Horizon => problem.Horizon;

    /// <summary>The largest gap between the last two refinements, as a share of the largest value of that count, that variable or those occurrences.</summary>
    public double Error { get; }

    /// <summary>Solves the mean field, until <see cref="Error"/> is within the tolerance. Effects, triggers, stops and actions that draw are refused.</summary>
    public static CountMeanField Solve(CountSimulation simulation, double tolerance = 1e-7)
    {
        var problem = new CountProblem(simulation, tolerance, allowsFractions: true);
        CountModel model = problem.Plan.Model;
        model.RequireNoEffects("a mean field", "Give it fixed changes instead, or use Counts.distribution.");
        return model.Triggers.Concat(model.Stops).FirstOrDefault() is { } rule
            ? throw ModelException.In(
                rule.Name,
                "has a condition on the counts, which a mean field does not follow. Leave it out, or use Counts.distribution."
            )
            : new CountMeanField(problem);
    }

    /// <summary>The count at a date, after whatever happens at that date.</summary>
    public double Count(double date, Species species) => Series(species, [date])[0];

    /// <summary>One species' count at each date.</summary>
    public double[] Series(Species species, IEnumerable<double> dates) =>
        Read(dates, problem.Plan.Start.Order.PositionOf(Require.Given(species)));

    /// <summary>The variable's value at each date, after whatever happens at that date.</summary>
    public double[] ValuesOver(IEnumerable<double> dates, Variable variable)
    {
        Require.Given(variable);
        double[] asked = [.. Require.Given(dates).Select(problem.Checked)];
        return problem.Guarded(() => Array.ConvertAll(asked, date => course.ValueAt(date, variable)));
    }

    /// <summary>How often the transition or action happens up to the horizon.</summary>
    public double Occurrences(string eventName) => OccurrencesOver([Horizon], eventName)[0];

    /// <summary>How often the transition or action has happened by each date.</summary>
    public double[] OccurrencesOver(IEnumerable<double> dates, string eventName) =>
        Read(dates, problem.Plan.Start.All.Length + problem.SlotOf(eventName));

    /// <summary>
    /// The rate at which a small addition to these species, such as the exposed and the infectious, would grow, with the
    /// other counts and the rates held as they are at the start. It is the leading eigenvalue of their linearised equations.
    /// </summary>
    public double GrowthRate(params IEnumerable<Species> species)
    {
        problem.Plan.Model.RequireNoFlows(
            "a growth rate",
            "Write the variable as a species, or read the growth from the mean field's series."
        );
        int[] positions =
        [
            .. Require.Given(species).Select(one => problem.Plan.Start.Order.PositionOf(Require.Given(one))).Distinct(),
        ];
        Require.AtLeast(1, positions.Length, "The number of species whose growth is asked for");
        double[][] columns = problem.Guarded(() => Array.ConvertAll(positions, course.Sensitivities));
        var jacobian = Matrix<double>.Build.Dense(positions.Length, positions.Length, (row, column) =>
            Require.Finite(columns[column][positions[row]], "The derivative of a rate at the start")
        );
        return jacobian.Evd().EigenValues.Max(value => value.Real);
    }

    /// <summary>The span and the error.</summary>
    public override string ToString() =>
        Say($"Mean field of counts from {Start} to {Horizon}, with an error of {Error:G2}");

    private double[] Read(IEnumerable<double> dates, int position)
    {
        double[] asked = [.. Require.Given(dates).Select(problem.Checked)];
        return problem.Guarded(() => Array.ConvertAll(asked, date => course.At(date)[position]));
    }

    private (MeanCourse Course, double Error) Refine()
    {
        double relative = problem.Tolerance / 10;
        var coarse = new MeanCourse(problem, relative);
        while (true)
        {
            var fine = new MeanCourse(problem, relative /= 20);
            double gap = coarse.GapTo(fine);
            if (gap <= problem.Tolerance)
                return (fine, gap);
            if (relative < FinestStepTolerance)
                throw new LimitFault(
                    Say(
                        $"The mean field's error stays at {gap:G2}, above the tolerance of {problem.Tolerance}, so its course is too sensitive to follow. "
                    ) + "Shorten the horizon, or give a larger tolerance."
                );
            coarse = fine;
        }
    }
}
