using PopSim.Core.Hazards;

namespace PopSim.Core.Solving;

/// <summary>The occurrences of each part and the number in each state, through one pass. They answer counts and occurrences at any date.</summary>
internal sealed class FieldTotals<T>(Field<T> field) : IFieldReader<T>
{
    private const int Nodes = 5;
    private const double MostKept = 5e7;

    private static readonly NodeRule Rule = NodeRule.Lobatto(Nodes);

    private readonly int parts = field.Plan.Model.All.Length;
    private readonly List<double> starts = [];
    private readonly List<(double Length, double[] Values)> steps = []; // The values go by node.
    private double[] unknowns = [];
    private double[] latest = [];
    private double kept;
    private (double Alive, double[] Totals) peak = (-1, []);

    public bool SeesEvents => false;

    public static bool Answers(Measure<T> measure) => measure is LivingMeasure<T> or EventMeasure<T>;

    public double NextStop(double time) => double.PositiveInfinity;

    public void Step(FieldPass<T> pass, OdeSolver solver)
    {
        int width = parts + field.States.Count;
        if (unknowns.Length != solver.State.Length)
            unknowns = new double[solver.State.Length];
        if ((kept += Nodes * width) > MostKept)
            throw new ModelFault(
                Say(
                    $"Its mean field would keep over {MostKept:N0} figures. Give a wider tolerance or a shorter horizon, or simulate it."
                )
            );
        double[] values = new double[Nodes * width];
        latest.CopyTo(values, 0);
        for (int node = 1; node < Nodes; node++)
        {
            double time = node == Nodes - 1 ? solver.Time : double.Lerp(solver.Previous, solver.Time, Rule.Nodes[node]);
            solver.At(time, unknowns);
            pass.Equations.Count(time, unknowns);
            Write(unknowns, values.AsSpan(node * width, width));
        }
        latest = values[^width..];
        if (field.Census.Alive > peak.Alive)
            peak = (field.Census.Alive, latest[parts..]);
        starts.Add(solver.Previous);
        steps.Add((solver.Time - solver.Previous, values));
    }

    public void Stop(FieldPass<T> pass, double time, bool isAfter) =>
        Write(pass.Unknowns, latest = new double[parts + field.Census.Totals.Length]);

    public void Jump(FieldPass<T> pass, double time) { }

    public void Act(int part, double time) { }

    /// <summary>Ends the pass, and judges the groups as they were when the population was largest.</summary>
    public void Close()
    {
        starts.Add(field.Span.Horizon);
        steps.Add((0, latest));
        peak.Totals.CopyTo(field.Census.Open(), 0);
        FieldLimits.RequireLargeGroups(field, isStart: false);
        field.Part = -1;
    }

    /// <summary>The measure's figures in people, and then its gross amount.</summary>
    public double[] FiguresOf(Measure<T> measure, Breaks breaks)
    {
        var sums = new Sums();
        foreach (double date in measure.Dates.Distinct())
        {
            double[] values = At(date);
            for (int state = 0; state < values.Length - parts; state++)
            {
                if (values[parts + state] > 0)
                    measure.Visit(field.States[state].LifeAt(date), isAfter: true, values[parts + state], sums);
            }
        }
        double[] before = new double[parts];
        int[] flows = Array.ConvertAll(field.Plan.Model.Flows, flow => flow.Index);
        foreach (double date in breaks.Dates.All)
        {
            double[] after = At(date);
            foreach (int part in Enumerable.Range(0, parts).Except(flows))
                measure.Occur(
                    field.Outside.LifeAt(date),
                    part,
                    FieldObserver<T>.Nothing,
                    Math.Max(0, after[part] - before[part]),
                    sums
                );
            before = after;
        }
        double[] figures = new double[measure.Figures + 1];
        sums.AddTo(figures, 0, sums.Count, field.Plan.Population.Provenance.Weights.Common!.Value);
        return figures;
    }

    /// <summary>The variable of a flow at each date, and then the largest size that it has had.</summary>
    public double[] ValuesOf(int part, double[] dates) =>
        [.. dates.Select(date => At(date)[part]), steps.Max(step => Math.Abs(step.Values[part]))];

    private void Write(double[] source, Span<double> values)
    {
        source.AsSpan(Cells<T>.CounterOf(0), parts).CopyTo(values);
        field.Census.Totals.CopyTo(values[parts..]);
    }

    /// <summary>After all that happens on the date.</summary>
    private double[] At(double date)
    {
        int found = starts.BinarySearch(date + field.Span.Slack);
        int step = Math.Max(0, found >= 0 ? found : ~found - 1);
        (double length, double[] values) = steps[step];
        if (length == 0)
            return values;
        Span<double> shares = stackalloc double[Nodes];
        Rule.Basis(Math.Max(0, date - starts[step]) / length, shares);
        double[] sum = new double[values.Length / Nodes];
        for (int place = 0; place < values.Length; place++)
            sum[place % sum.Length] += shares[place / sum.Length] * values[place];
        return sum;
    }
}
