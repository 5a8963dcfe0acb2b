using PopSim.Core.Files;

namespace PopSim.Core.RateTables;

/// <summary>Lays out figures that come one to a row.</summary>
internal static class RateRows
{
    private const int MostCells = 10_000_000;

    /// <summary>The cells of a table of one measure. An age and year without a row is missing.</summary>
    public static (RateCell[] Cells, RateColumns Columns) ToCells(RateRow[] rows, string path)
    {
        ILookup<(double, double?), RateRow> byPlace = rows.ToLookup(row => (row.Age, row.Year));
        double[] ages = [.. rows.Select(row => row.Age).Distinct().Order()];
        double?[] years = [.. rows.Select(row => row.Year).Distinct().Order()];
        if ((long)ages.Length * years.Length is 0 or > MostCells)
            throw new DataFileException(
                path,
                Say($"it has {ages.Length} ages and {years.Length} years. Give from 1 to {MostCells:N0} cells.")
            );
        if (byPlace.FirstOrDefault(same => same.Count() > 1)?.Last() is { } twice)
            throw new DataFileException(
                path,
                Say($"the figure at age {twice.Age} is given twice. Keep one."),
                twice.Line
            );

        ClassLabel[] labels = Array.ConvertAll(ages, age =>
            double.IsNaN(age) ? new(0, double.PositiveInfinity) : new ClassLabel(age)
        );
        double[] ends = ClassLabel.Ends(labels);
        RateColumn[] columns =
        [
            .. years.Select(
                (year, index) => new RateColumn(index, new(Say($"{year ?? 1}")), new ClassLabel(year ?? 1), new())
            ),
        ];
        RateCell[] cells =
        [
            .. from column in columns
            let year = years[column.Index]
            let period = year is { } start ? new RateClass(new ClassLabel(start), start + 1) : (RateClass?)null
            from age in ages.Index()
            let row = byPlace[(age.Item, year)].FirstOrDefault(new RateRow(0, null, double.NaN, 0))
            select new RateCell(
                column,
                period,
                new RateClass(labels[age.Index], ends[age.Index]),
                row.Value,
                row.Line,
                row.Problem
            ),
        ];
        return (cells, new RateColumns(columns, [.. columns], path));
    }
}
