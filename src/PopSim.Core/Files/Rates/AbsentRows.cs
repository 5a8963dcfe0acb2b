namespace PopSim.Core.Files;

/// <summary>
/// Missing cells for the rows that a long table lacks. They are made on reading, since one year or one age on its own
/// would show only a wider class.
/// </summary>
internal static class AbsentRows
{
    public static RateCell[] Of(List<RateCell> cells, TableAxis? axis) =>
        [
            .. cells
                .Where(cell => cell.Column.Across is null && cell.Year is not null)
                .GroupBy(cell => cell.Column)
                .SelectMany(column => axis == TableAxis.Duration ? Durations([.. column]) : Ages([.. column]))
                .Select(cell => cell with { Value = double.NaN, Line = 0, Problem = null }),
        ];

    private static IEnumerable<RateCell> Durations(RateCell[] cells)
    {
        RateClass[] all = [.. cells.Select(cell => cell.Year!.Value).DistinctBy(duration => duration.From)];
        static bool Covers(ClassLabel own, double duration) =>
            own.From == duration || (own.From < duration && duration <= own.Last);
        return from age in cells.GroupBy(cell => cell.Age)
            from duration in all
            where !age.Any(cell => Covers(cell.Year!.Value.Label, duration.From))
            select age.First() with
            {
                Year = duration,
            };
    }

    // A year may have coarser classes than the others, but those do not narrow again with age.
    private static IEnumerable<RateCell> Ages(RateCell[] cells)
    {
        RateClass[] all = [.. cells.Select(cell => cell.Age).DistinctBy(age => age.From)];
        foreach (IGrouping<RateClass?, RateCell> year in cells.GroupBy(cell => cell.Year))
        {
            RateCell[] own = [.. year.DistinctBy(cell => cell.Age.From).OrderBy(cell => cell.Age.From)];
            for (int row = 0; row + 2 < own.Length; row++)
            {
                ClassLabel label = own[row].Age.Label;
                double next = own[row + 1].Age.From;
                if (!double.IsNaN(label.Last) || next - label.From <= own[row + 2].Age.From - next)
                    continue;
                foreach (RateClass absent in all.Where(age => label.From < age.From && age.From < next))
                    yield return own[row] with
                    {
                        Age = absent,
                    };
            }
        }
    }
}
