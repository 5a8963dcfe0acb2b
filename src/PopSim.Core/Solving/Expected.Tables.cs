using PopSim.Core.Demography;
using PopSim.Core.Solving;
using PopSim.Core.Vectors;

namespace PopSim;

// Tables, with the cells and edges of those of simulated lives. They count from the start to the horizon.
public sealed partial class Expected<T>
{
    /// <summary>The pyramid at a date. The last edge may be infinite; ages outside the edges are in no class.</summary>
    public Pyramid<TGroup> Pyramid<TGroup>(double date, IEnumerable<double> ageEdges, Func<T, TGroup> groupOf) =>
        PyramidsOver([date], ageEdges, groupOf)[0];

    /// <summary>A pyramid for each date, all with the same groups. The dates must increase.</summary>
    public IReadOnlyList<Pyramid<TGroup>> PyramidsOver<TGroup>(
        IEnumerable<double> dates,
        IEnumerable<double> ageEdges,
        Func<T, TGroup> groupOf
    )
    {
        double[] grid = span.Grid(dates);
        Edges ages = Sizes.Classes(ageEdges, "age edges");
        (PyramidMeasure<T, TGroup> measure, double[] figures) = Tabulate(groupOf, series => new PyramidMeasure<
            T,
            TGroup
        >(span, series, ages, grid));
        return measure.PyramidsOf(figures);
    }

    /// <summary>Events and exposure by age and period. Cells are [from, to), and the last edge of either may be infinite.</summary>
    public LexisTable LexisByPeriod(IEnumerable<double> ageEdges, IEnumerable<double> periodEdges) =>
        LexisByPeriod(ageEdges, periodEdges, _ => true).Total;

    /// <summary>By age, period and group. Someone whose traits change counts in each group while in it.</summary>
    public LexisTables<TGroup> LexisByPeriod<TGroup>(
        IEnumerable<double> ageEdges,
        IEnumerable<double> periodEdges,
        Func<T, TGroup> groupOf
    ) => LexisOn(GridOf(ageEdges, periodEdges, LexisColumns.Period), groupOf);

    /// <summary>By age and date of birth.</summary>
    public LexisTable LexisByCohort(IEnumerable<double> ageEdges, IEnumerable<double> birthEdges) =>
        LexisByCohort(ageEdges, birthEdges, _ => true).Total;

    /// <summary>By age, date of birth and group.</summary>
    public LexisTables<TGroup> LexisByCohort<TGroup>(
        IEnumerable<double> ageEdges,
        IEnumerable<double> birthEdges,
        Func<T, TGroup> groupOf
    ) => LexisOn(GridOf(ageEdges, birthEdges, LexisColumns.Cohort), groupOf);

    /// <summary>By age and duration.</summary>
    public LexisTable LexisByDuration(IEnumerable<double> ageEdges, IEnumerable<double> durationEdges) =>
        LexisByDuration(ageEdges, durationEdges, _ => true).Total;

    /// <summary>By age, duration and group.</summary>
    public LexisTables<TGroup> LexisByDuration<TGroup>(
        IEnumerable<double> ageEdges,
        IEnumerable<double> durationEdges,
        Func<T, TGroup> groupOf
    ) => LexisOn(GridOf(ageEdges, durationEdges, LexisColumns.Duration), groupOf);

    /// <summary>For each class of age, the share of the time lived in it with traits that pass the test. NaN if nobody lives in it.</summary>
    public double[] Prevalence(IEnumerable<double> ageEdges, Func<T, bool> test)
    {
        LexisTables<bool> tables = LexisByPeriod(ageEdges, WholeSpan, test);
        return tables[true].Exposure().PointwiseDivide(tables.Total.Exposure()).ToColumnMajorArray();
    }

    /// <summary>For each class of age, the rate of the named event among those at risk: its occurrences over their time. NaN if they have none.</summary>
    public double[] Incidence(IEnumerable<double> ageEdges, string eventName, Func<T, bool> isAtRisk) =>
        LexisByPeriod(ageEdges, WholeSpan, isAtRisk)[true].RatesOf(eventName).ToColumnMajorArray();

    /// <summary>
    /// The life table of the lives, with a class starting at each age. The last class is open. Everyone must be followed
    /// from the first age until death.
    /// </summary>
    public IReadOnlyList<LifeTableRow> LifeTable(IEnumerable<double> ages)
    {
        double[] starts = Require.Increasing(Sizes.Listed(ages, "ages of a life table"), "The ages of a life table");
        if (starts.Length == 0)
            return [];
        return CohortLifeTable.Of(
            LexisByPeriod([.. starts, double.PositiveInfinity], WholeSpan),
            FounderFamilies<T>.Of(solver.Plan.Population).Any(life => life.Age > starts[0] + span.Slack),
            Alive(Horizon)
        );
    }

    /// <summary>How often each event and action happens up to the horizon.</summary>
    public IReadOnlyList<ExpectedEvent> Events()
    {
        string[] names = [.. model.All.ToArray().Where(part => part.Occurs).Select(part => part.Name).Distinct()];
        int[] places = [.. model.All.ToArray().Select(part => Array.IndexOf(names, part.Name))];
        double[] figures = solver.Total(new EventMeasure<T>(span, [Horizon], places)).Figures;
        return [.. names.Zip(figures, (name, count) => new ExpectedEvent(name, count))];
    }

    private double[] WholeSpan => [Start, double.PositiveInfinity];

    private LexisGrid GridOf(IEnumerable<double> ageEdges, IEnumerable<double> timeEdges, LexisColumns kind) =>
        new(
            Sizes.Classes(ageEdges, "age edges"),
            Sizes.Classes(timeEdges, $"{LexisGrid.EdgeName(kind)} edges"),
            kind,
            solver.Plan.Labels,
            [],
            IsExpected: true
        );

    private LexisTables<TGroup> LexisOn<TGroup>(LexisGrid grid, Func<T, TGroup> groupOf)
    {
        (LexisMeasure<T, TGroup> measure, double[] figures) = Tabulate(groupOf, series => new LexisMeasure<T, TGroup>(
            span,
            series,
            grid,
            solver.Plan
        ));
        return measure.TablesOf(figures);
    }

    // A sketch of one cell finds the groups and their series. A finer pass may still meet a rare one, and is then repeated.
    private (TMeasure Measure, double[] Figures) Tabulate<TGroup, TMeasure>(
        Func<T, TGroup> groupOf,
        Func<Series<T, TGroup>, TMeasure> measureOf
    )
        where TMeasure : TableMeasure<T, TGroup>
    {
        var series = new Series<T, TGroup>(Require.Given(groupOf));
        LexisGrid oneCell = GridOf([0, double.PositiveInfinity], WholeSpan, LexisColumns.Period);
        solver.Total(new LexisMeasure<T, TGroup>(span, series, oneCell, solver.Plan), isSketch: true);
        while (true)
        {
            TMeasure measure = measureOf(series);
            double[] figures = WithLateFounders(measure).Figures;
            if (measure.IsComplete)
                return (measure, figures);
        }
    }

    /// <summary>The total of a measure that counts arrivals. A solver follows the founders who are due to join, but does not announce them.</summary>
    private Answer WithLateFounders(Measure<T> measure) => WithLateFounders(measure, solver.Total(measure));

    private Answer WithLateFounders(Measure<T> measure, Answer answer)
    {
        var sums = new Sums();
        foreach ((Individual<T> life, bool hasParent) in LateFounders(measure.Span.Horizon))
            measure.Join(life, hasParent, solver.Plan.Population.Provenance.Weights.Of(life.Id), sums);
        double[] figures = [.. answer.Figures, answer.Gross];
        sums.AddTo(figures, 0, sums.Count, 1);
        return new Answer(figures[..^1], answer.Error, figures[^1]);
    }

    private IEnumerable<(Individual<T> Life, bool HasParent)> LateFounders(double until) =>
        from block in solver.Plan.Population.Blocks
        from row in Enumerable.Range(0, block.Count)
        where block.Entry(row) > Start && block.Entry(row) <= until
        select (block.Latest(row, Start), block.Parent(row) >= 0);
}

/// <summary>The expected number of one event.</summary>
public sealed class ExpectedEvent
{
    internal ExpectedEvent(string name, double occurrences)
    {
        Name = name;
        Occurrences = occurrences;
    }

    /// <summary>The name of the event or action.</summary>
    public string Name { get; }

    /// <summary>How often it happens up to the horizon.</summary>
    public double Occurrences { get; }

    /// <summary>Name and number.</summary>
    public override string ToString() => Say($"{Name}: {Occurrences:G6}");
}
