using PopSim.Core.Models;

namespace PopSim.Core.Running;

/// <summary>
/// Looks for the factors of one event. Its rate is raised by a cap, each event draws a mark on [0, cap), and it happens if
/// that is below its cell's factor. So a run shows the factor under which just the wanted number would have happened.
/// </summary>
internal sealed class FactorSearch<T>(Alignment<T> alignment, double weight) : IMarks<T>
{
    private const double Tolerance = 0.001;
    private const double LargestFactor = 1000;
    private const double MissWithinNoise = 3;

    private readonly double[] factors = Columns.Filled(1.0, alignment.Totals.Length);
    private readonly List<List<double>?[]> marksByThread = [];
    private double[] lastSteps = [];
    private double stride = 1;
    private double cap = 1.5;

    public string EventName => alignment.EventName;

    public Func<Individual<T>, double, bool> NewMarkTest()
    {
        var marks = new List<double>?[factors.Length];
        lock (marksByThread)
            marksByThread.Add(marks);
        return (individual, uniform) =>
        {
            double mark = uniform * cap;
            int cell = alignment.CellOf(individual);
            if (cell < 0)
                return mark < 1;
            (marks[cell] ??= []).Add(mark);
            return mark < factors[cell];
        };
    }

    /// <summary>The event for the next try.</summary>
    public ModelEvent<T> Raised(ModelEvent<T> modelEvent)
    {
        marksByThread.Clear();
        Term<T> Raise(Term<T> term)
        {
            if (term.Own.Shared.HasDates)
                throw ModelException.In(EventName, $"has a wrong rate: {term.Own.Shared.DatesRefused("Alignment")}");
            if (term.IsTotal && alignment.GroupOf is not null)
                throw ModelException.In(
                    EventName,
                    "has a poisson rate, which belongs to no group. Give each group an entry of its own, and align their totals."
                );
            Term<T> undated = term with { Own = term.Own.Select(hazard => hazard.WithoutDates("Alignment")) };
            return undated.Times(cap);
        }
        return new ModelEvent<T>(
            EventName,
            modelEvent.Kind,
            Array.ConvertAll(modelEvent.Terms, rate => Raise(rate) with { Marks = this }),
            modelEvent.Kernels
        );
    }

    /// <summary>How the last try did in each cell.</summary>
    public AlignmentFactor[] Results()
    {
        int periods = alignment.Periods.Count - 1;
        return
        [
            .. factors.Select(
                (factor, cell) =>
                    new AlignmentFactor
                    {
                        Name = EventName,
                        Group = alignment.Groups[cell / periods] ?? "",
                        From = alignment.Periods[cell % periods],
                        To = alignment.Periods[(cell % periods) + 1],
                        Target = alignment.Totals[cell],
                        Achieved = weight * marksByThread.Sum(marks => CountBelow(marks[cell], factor)),
                        Factor = factor,
                    }
            ),
        ];
    }

    /// <summary>The miss, as a share of the one that is allowed. A total of zero allows none.</summary>
    public double Miss(AlignmentFactor result) =>
        Math.Abs(result.Achieved - result.Target)
        / (result.Target == 0 ? weight / 2 : Math.Max(Tolerance * result.Target, weight * (1 + 1e-9)));

    /// <summary>Moves the factors that missed, by the given part of the way.</summary>
    public void Improve(AlignmentFactor[] results, double part, int threads)
    {
        // While most cells must move anyway, those near the edge of their tolerance do too, or they would soon cross it.
        double leastMiss = results.Count(result => Miss(result) > 1) > results.Length / 10 ? 0.4 : 1;
        double[] steps = new double[factors.Length];
        Workers.Run(factors.Length, threads, (_, cell) =>
            steps[cell] = Miss(results[cell]) > leastMiss ? Wanted(cell) - factors[cell] : 0
        );

        // Events change who is at risk, so part of each step comes back. The secant method allows for that.
        double echo = steps.Zip(lastSteps, (step, last) => step * last).Sum() / lastSteps.Sum(last => last * last);
        stride = echo < 1 ? Math.Clamp(stride / (1 - echo), 0.5, 3) : 1;
        lastSteps = steps;
        for (int cell = 0; cell < factors.Length; cell++)
        {
            double step =
                steps[cell]
                * (
                    alignment.Totals[cell] == 0 ? 1
                    : Miss(results[cell]) < MissWithinNoise ? part
                    : part * stride
                );
            factors[cell] = Math.Max(factors[cell] + step, (factors[cell] + steps[cell]) / 2);
        }
        double largest = factors.Max();
        if (largest > LargestFactor)
            throw Impossible(
                results[Array.IndexOf(factors, largest)],
                Say($"The next factor to try is above the limit of {LargestFactor}.")
            );

        // A new cap draws every event afresh, so it leaves room.
        if (largest > cap)
            cap = 1.5 * largest;
    }

    public ModelException Impossible(AlignmentFactor result, string reason) =>
        new(
            Say(
                $"The total of {result.Cell} cannot be met: {result.Achieved:N0} happened at a factor of {result.Factor:G4}, for a target of {result.Target:N0}. {reason} "
            )
                + (
                    result is { Achieved: 0, Group.Length: > 0 }
                        ? "Check that the function of the group ever gives this one, as it is spelt here. "
                        : ""
                )
                + "Check that enough are at risk then, at a rate above zero, and that totals count people as the population's weight does.",
            EventName,
            result.From
        );

    private static int CountBelow(List<double>? marks, double factor)
    {
        int count = 0;
        foreach (double mark in System.Runtime.InteropServices.CollectionsMarshal.AsSpan(marks))
            count += mark < factor ? 1 : 0;
        return count;
    }

    private double Wanted(int cell)
    {
        int wanted = (int)Math.Min(Math.Round(alignment.Totals[cell] / weight), int.MaxValue);
        double[] marks = [.. marksByThread.SelectMany(own => own[cell] ?? [])];
        if (wanted == 0)
            return 0;
        if (wanted >= marks.Length)
            return cap * Math.Min(8, (wanted + 1.0) / marks.Length);
        double Smallest(int order) => MathNet.Numerics.Statistics.ArrayStatistics.OrderStatisticInplace(marks, order);
        return (Smallest(wanted) + Smallest(wanted + 1)) / 2;
    }
}
