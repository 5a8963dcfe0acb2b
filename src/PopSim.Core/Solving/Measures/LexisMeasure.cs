using PopSim.Core.Demography;
using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>Time lived, events, arrivals and moves between groups on a Lexis grid. What falls on an edge is in the cell that it opens.</summary>
internal sealed class LexisMeasure<T, TGroup>(
    SolvedSpan span,
    Series<T, TGroup> series,
    LexisGrid grid,
    RunPlan<T> plan
) : TableMeasure<T, TGroup>(span, series, grid.Ages, grid.Columns)
{
    public override double End =>
        grid.Kind == LexisColumns.Period
            ? Math.Clamp(grid.Times[grid.Columns], Span.Start, Span.Horizon)
            : Span.Horizon;

    public override Reads Needs =>
        base.Needs
        | grid.Kind switch
        {
            LexisColumns.Cohort => Reads.Birth,
            LexisColumns.Duration => Reads.Duration,
            _ => Reads.None,
        };

    public override bool CountsTime => true;

    public override void AddBreaks(Breaks breaks)
    {
        foreach (double age in Birthdays)
            breaks.Add(Clocks.Age, age);
        foreach (double edge in grid.Times.Values)
        {
            if (grid.ByCohort)
                breaks.Births.Add(edge);
            else if (grid.Kind == LexisColumns.Period)
                breaks.Add(Clocks.Time, edge);
            else if (edge > 0)
                breaks.Add(Clocks.Duration, edge);
        }
    }

    public override double Stay(in Individual<T> life, double time, Sums sums)
    {
        Add(new SeriesKey(Series.GroupOf(life.Traits), SeriesKind.Presence), life, ColumnOf(life), time, sums);
        return 0;
    }

    public override double Occur(in Individual<T> life, int part, Outcome<T> outcome, double count, Sums sums)
    {
        if (outcome.Passage == Passage.None)
            return 0;
        int group = Series.GroupOf(life.Traits);
        int column = ColumnOf(life);
        int label = outcome.Passage == Passage.Departure ? plan.DepartureCodes[part] : plan.Codes[part];
        SeriesKind kind = outcome.Passage == Passage.Change ? SeriesKind.Changes : SeriesKind.Ends;
        Add(new SeriesKey(group, kind, label), life, column, count, sums);
        if (kind == SeriesKind.Changes && Series.GroupOf(outcome.State!.Traits) is var next && next != group)
            Add(new SeriesKey(group, SeriesKind.Moves, next), life, column, count, sums);
        return 0;
    }

    public override double Join(in Individual<T> life, bool hasParent, double count, Sums sums)
    {
        SeriesKind kind = hasParent ? SeriesKind.Births : SeriesKind.Entries;
        Add(new SeriesKey(Series.GroupOf(life.Traits), kind), life, ColumnOf(life), count, sums);
        return 0;
    }

    public LexisTables<TGroup> TablesOf(double[] figures)
    {
        LexisCounts[] counts = [.. Series.Groups.Select(_ => new LexisCounts(grid))];
        Dictionary<(TGroup From, TGroup To), double[]> moves = [];
        foreach ((int number, (int group, SeriesKind kind, int detail)) in Series.Keys.Index())
        {
            LexisCounts own = counts[group];
            double[] cells = kind switch
            {
                SeriesKind.Presence => own.Exposure,
                SeriesKind.Births => own.Flow(LexisFlow.Births),
                SeriesKind.Entries => own.Flow(LexisFlow.Entries),
                SeriesKind.Ends => own.Ends[detail] = new double[grid.Cells],
                SeriesKind.Changes => own.Changes[detail] = new double[grid.Cells],
                _ => moves[(Series.Groups[group].Value, Series.Groups[detail].Value)] = new double[grid.Cells],
            };
            CellsOf(figures, number).CopyTo(cells, 0);
        }
        return new LexisTables<TGroup>(
            grid,
            Series.Groups.Zip(counts, KeyValuePair.Create),
            moves,
            hasAllChanges: true
        );
    }

    private int ColumnOf(in Individual<T> life) =>
        grid.ColumnRank(life.Origins.Age + Span.Slack, life.SpellStart, life.Moment + Span.Slack) - 1;
}
