using PopSim.Core.Demography;
using PopSim.Core.Vectors;

namespace PopSim.Core.Solving;

/// <summary>The living by age and group on some dates, after all that happens on each.</summary>
internal sealed class PyramidMeasure<T, TGroup>(SolvedSpan span, Series<T, TGroup> series, Edges ages, double[] dates)
    : TableMeasure<T, TGroup>(span, series, ages, dates.Length)
{
    public override double End => dates.Length == 0 ? Span.Start : Math.Clamp(dates[^1], Span.Start, Span.Horizon);

    public override IEnumerable<double> Dates => dates;

    // Nothing jumps along a life, but only from one cohort to the next.
    public override void AddBreaks(Breaks breaks) =>
        breaks.Births.AddAll(dates.SelectMany(date => Birthdays.Select(age => date - age)).Distinct());

    public override void Visit(in Individual<T> life, bool isAfter, double count, Sums sums)
    {
        int date = Span.Before(dates, life.Moment);
        for (; isAfter && date < dates.Length && dates[date] <= life.Moment + Span.Slack; date++)
            Add(new SeriesKey(Series.GroupOf(life.Traits), SeriesKind.Presence), life, date, count, sums);
    }

    public Pyramid<TGroup>[] PyramidsOf(double[] figures)
    {
        Dictionary<GroupKey<TGroup>, double[]> counts = Series
            .Keys.Index()
            .Where(series => series.Item.Kind == SeriesKind.Presence)
            .ToDictionary(series => Series.Groups[series.Item.Group], series => CellsOf(figures, series.Index));
        TGroup[] groups = Grouping.Ordered(Series.Groups);
        Pyramid<TGroup> At(int date) =>
            new(
                from row in Enumerable.Range(0, Rows)
                from key in groups.Select(value => new GroupKey<TGroup>(value))
                select new PyramidClass<TGroup>(
                    Ages[row],
                    Ages[row + 1],
                    key.Value,
                    counts.GetValueOrDefault(key)?[(date * Rows) + row] ?? 0
                )
            );
        return [.. Enumerable.Range(0, dates.Length).Select(At)];
    }
}
