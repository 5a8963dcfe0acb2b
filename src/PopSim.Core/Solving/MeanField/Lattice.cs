using PopSim.Core.Hazards;

namespace PopSim.Core.Solving;

/// <summary>
/// Equal steps of time from the start, by which births and the starts of spells are grouped. The step divides every
/// edge: an age at which something happens to all who reach it. A field that follows no clock has one step.
/// </summary>
internal sealed class Lattice(SolvedSpan span, double end, double step, double[] edges)
{
    private const double MostSteps = 2e5;

    public readonly double Step = step;

    /// <summary>In order, from the age 0. Empty where ages are not followed.</summary>
    public readonly double[] Edges = edges;

    /// <summary>The number of the step in hand, from 0.</summary>
    public int Number { get; set; }

    public double From => DateOf(Number);

    public double To => Math.Min(DateOf(Number + 1), end);

    public double Middle => From + (Step / 2);

    /// <summary>The lattice of a level, whose step also divides the other lengths.</summary>
    public static Lattice Of(
        SolvedSpan span,
        double end,
        FieldClocks clocks,
        double[] edges,
        double[] lengths,
        int level
    )
    {
        if (!clocks.NeedsLattice)
            return new Lattice(span, end, 2 * Math.Max(end - span.Start, 1), []);
        double common = edges.Concat(lengths).Aggregate(0.0, CommonDivisor);
        double longest = common > 0 ? common : Math.Pow(2, Math.Floor(Math.Log2(clocks.LongestStep)));
        double step = longest / Math.Ceiling(longest / clocks.LongestStep) / (1 << level);
        if ((end - span.Start) / step <= MostSteps)
            return new Lattice(span, end, step, edges);
        throw new ModelFault(
            Say($"A mean field would need steps of {step:G3}, and over {MostSteps:N0} of them. ")
                + (
                    level == 0 && common > 0 && common < clocks.LongestStep
                        ? "The step must divide every age of atAge, of maxAge and of newcomers, and fall on every birth or start of a spell at which a function jumps. Round those ages and dates, or simulate it."
                        : "Give a wider tolerance or a shorter horizon, or simulate it."
                )
        );
    }

    public double DateOf(int number) => span.Start + (number * Step);

    /// <summary>The share of the step that is yet to come.</summary>
    public double Left(double time) => 1 - ((time - From) / Step);

    /// <summary>The number of the edges that are clearly below an age.</summary>
    public int EdgesBelow(double age) => span.Before(Edges, age);

    public bool IsEdge(double age) =>
        EdgesBelow(age) is var next && next < Edges.Length && Edges[next] <= age + span.Slack;

    private static double CommonDivisor(double first, double second)
    {
        double largest = Math.Max(first, second);
        while (second > 1e-9 * largest)
            (first, second) = (second, Math.Abs(Math.IEEERemainder(first, second)));
        return first > 0 ? largest / Math.Round(largest / first) : 0;
    }
}
