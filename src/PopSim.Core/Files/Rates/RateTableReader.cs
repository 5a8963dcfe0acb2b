namespace PopSim.Core.Files;

/// <summary>Reads a table of rates into cells.</summary>
internal static class RateTableReader
{
    public static (RateCell[] Cells, RateColumns Columns, ReadReport Report) Read(string path, ReadSettings settings)
    {
        using var table = new TableReader(path, settings, AgeLayout.Rule(settings, TableKind.Rates));
        table.Columns.RequireLeftOutExist(["age", "year"]);
        var ages = new AgeLayout(table);
        var layout = new RateLayout(table, ages);
        List<RateCell> cells = Continued(CellsOf(table, ages, layout));
        HashSet<RateColumn> withNumbers =
        [
            .. cells.Where(cell => !double.IsNaN(cell.Value)).Select(cell => cell.Column),
        ];
        table.Columns.Used.ExceptWith(
            cells.Select(cell => cell.Column).Except(withNumbers).Select(column => column.Index)
        );
        cells.RemoveAll(cell =>
            cell.Column is { Across: null, Measure.Parts: [] } && !withNumbers.Contains(cell.Column)
        );
        if (cells.Count == 0)
            throw new DataFileException(path, "it has no rates. Check the file, and the options that choose rows.");
        cells.AddRange(AbsentRows.Of(cells, layout.Axis));
        RateColumn[] columns = [.. layout.Figures.Intersect(cells.Select(cell => cell.Column))];
        var found = new RateColumns(columns, withNumbers, path, layout.Axis, layout.HasTitleOfProbabilities);
        return (WithEnds(cells, ages), found, table.Report());
    }

    private static List<RateCell> CellsOf(TableReader table, AgeLayout ages, RateLayout layout)
    {
        var years = new ClassLabels(table);
        var cells = new List<RateCell>();
        foreach ((RateColumn column, ClassLabel age) in ages.Cells(layout.Figures))
        {
            ClassLabel? year =
                ages.Year is { } down ? years.Read(down, least: double.MinValue)
                : layout.HasYearsAcross && column.Across is not null ? years.Heading(column)
                : null;
            (double value, string? problem) = table.Values.Figure(column.Index);
            cells.Add(
                new RateCell(
                    column,
                    year is { } label ? new RateClass(label) : null,
                    new RateClass(age),
                    value,
                    table.Line,
                    problem
                )
            );
        }
        years.Finish($"{layout.Axis}s");
        ClassLabel? code = ages.Labels.Code;
        foreach (int line in cells.Where(cell => cell.Age.Label == code).Select(cell => cell.Line).Distinct())
            table.Log.Skip("coded ages", line);
        return cells.FindAll(cell => cell.Age.Label != code);
    }

    // A printed table goes on beside itself: columns of one name that share no age are one column.
    private static List<RateCell> Continued(List<RateCell> cells) =>
        [
            .. from same in cells
                .GroupBy(cell => cell.Column)
                .GroupBy(column => (column.Key.Name.Text, column.Key.Measure.Text))
            let ages = same.SelectMany(column => column.Select(cell => cell.Age).Distinct()).ToArray()
            let isOne = ages.Distinct().Count() == ages.Length
            from cell in same.SelectMany(column => column)
            select isOne ? cell with { Column = same.First().Key } : cell,
        ];

    // Ends are settled here, while every class is there to show how wide its neighbours are.
    private static RateCell[] WithEnds(List<RateCell> cells, AgeLayout layout)
    {
        (RateColumn?, RateClass?) SeriesOf(RateCell cell) => (layout.Ages.Length == 0 ? null : cell.Column, cell.Year);
        static Dictionary<ClassLabel, double> Ends(ClassLabel[] classes) =>
            classes.Zip(ClassLabel.Ends(classes)).ToDictionary();
        var ageEnds = new Dictionary<(RateColumn?, RateClass?), Dictionary<ClassLabel, double>>();
        foreach (IGrouping<(RateColumn?, RateClass?), RateCell> series in cells.GroupBy(SeriesOf))
        {
            ClassLabel[] ages = ClassLabels.Rising(series.Select(cell => cell.Age.Label));
            layout.Labels.RequireNoLostRow(ages);
            ageEnds[series.Key] = Ends(ages);
        }
        ClassLabel[] years = ClassLabels.Rising(cells.Select(cell => cell.Year?.Label).OfType<ClassLabel>());
        Dictionary<ClassLabel, double> yearEnds = Ends(years);

        // A single year says nothing of those up to the next, and 1959+ is open only if no year follows it.
        double EndOfYear(ClassLabel year) =>
            double.IsFinite(year.Last) || (year.Last > 0 && year.From == years[^1].From)
                ? Math.Max(yearEnds[year], year.From + 1)
                : year.From + 1;
        return
        [
            .. from cell in cells
            select cell with
            {
                Age = cell.Age with { To = ageEnds[SeriesOf(cell)][cell.Age.Label] },
                Year = cell.Year is { } year ? year with { To = EndOfYear(year.Label) } : null,
            },
        ];
    }
}
