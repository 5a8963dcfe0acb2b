namespace PopSim;

/// <summary>Reads a table of rates into cells.</summary>
internal sealed class RateTableReader(TableReader table)
{
    private readonly RateLayout layout = new(table);
    private readonly List<(RateCell Cell, string? YearAsWritten)> found = [];

    public static (RateCell[] Cells, RateColumns Columns, ReadReport Report) Read(
        string path,
        ReadSettings settings,
        TableFile? located
    )
    {
        using var table = new TableReader(path, settings, RateLayout.Rule(settings), skipsNotes: true, located);
        table.Columns.RequireLeftOutExist(["age", "year"]);
        foreach ((string usual, string? inFile) in settings.Columns.Values)
        {
            if (usual is ReadSettings.StatusName or ReadSettings.FollowUpName)
                throw new DataFileException(path, $"a table of rates has no {usual}. Remove that option.");
            if (inFile is not null && ColumnName.Find(table.Header.Columns, inFile).Length == 0)
                table.Columns.Named(inFile);
        }
        return new RateTableReader(table).ReadAll();
    }

    private (RateCell[], RateColumns, ReadReport) ReadAll()
    {
        RateColumn[][] blocks =
        [
            .. layout
                .Figures.GroupBy(column => layout.Ages.Length == 0 ? -1 : layout.AgesOf(column))
                .Select(block => block.ToArray()),
        ];
        bool hasYearsAcross = layout.HasYearsAcross;
        while (table.MoveNext())
        {
            foreach (RateColumn[] block in blocks)
                ReadRow(block, hasYearsAcross);
        }
        BorderChange.KeepLater(found, entry => (entry.YearAsWritten, entry.Cell.Line), table.Log);
        List<RateCell> cells = found.ConvertAll(entry => entry.Cell);
        RemoveCodedAge(cells);
        if (cells.Count == 0)
            throw new DataFileException(
                table.Path,
                "it has no rates. Check the file, and the options that choose rows."
            );

        cells.AddRange(AbsentRows.Of(cells, table.Settings.Axis));
        foreach (IEnumerable<RateCell> series in cells.GroupBy(SeriesOf))
            AgeColumn.WarnOfLostRow(series.Select(cell => cell.Age.Label), table.Log);
        HashSet<RateColumn> withNumbers =
        [
            .. cells.Where(cell => !double.IsNaN(cell.Value)).Select(cell => cell.Column),
        ];
        table.Columns.Used.ExceptWith(layout.Figures.Except(withNumbers).Select(column => column.Index));
        return (
            WithEnds(cells),
            new RateColumns(layout.Figures, withNumbers, table.Columns, table.Path),
            table.Report()
        );
    }

    private void ReadRow(RateColumn[] block, bool hasYearsAcross)
    {
        int? ages = layout.Ages.Length == 0 ? null : layout.AgesOf(block[0]);

        // One of several tables side by side may end before the others.
        if (layout.Ages.Length > 1 && table[ages!.Value].IsBlank && block.All(column => table[column.Index].IsBlank))
            return;
        if (AgeColumn.SkipsTotal(table, ages) || AgeColumn.SkipsTotal(table, layout.Year))
            return;
        ClassLabel? age = ages is { } down ? AgeColumn.Read(table, down) : null;
        ClassLabel? year = layout.Year is { } dated ? YearIn(dated) : null;
        string? yearAsWritten = layout.Year is { } written ? table[written].ToString() : null;
        foreach (RateColumn column in block)
        {
            if ((age ?? column.Across) is not { } ownAge)
                continue;
            double? value = table.Values.IsMissing(column.Index) ? double.NaN : table.Values.TryNumber(column.Index);
            RateClass? ownYear = (hasYearsAcross ? column.Across : year) is { } label ? new RateClass(label) : null;
            string? problem = value is null ? table.Values.WhyNotANumber(column.Index) : null;
            found.Add(
                (
                    new RateCell(column, ownYear, new RateClass(ownAge), value ?? double.NaN, table.Line, problem),
                    yearAsWritten
                )
            );
        }
    }

    private ClassLabel YearIn(int column) =>
        table[column].ToString().StartsWith('-') && table.Values.TryNumber(column) is { } time
            ? new ClassLabel(time)
            : AgeColumn.Read(table, column);

    private void RemoveCodedAge(List<RateCell> cells)
    {
        if (AgeColumn.CodeAmong(cells.Select(cell => cell.Age.Label)) is not { } code)
            return;
        table.Log.Warn(
            "coded age",
            Say(
                $"the age {code.From} was taken as a code, and left out. Say so with ReadOptions.whereNot, or write it as {code.From}+."
            )
        );
        foreach (int line in cells.Where(cell => cell.Age.Label == code).Select(cell => cell.Line).Distinct())
            table.Log.Skip("coded ages", line);
        cells.RemoveAll(cell => cell.Age.Label == code);
    }

    private (RateColumn?, RateClass?) SeriesOf(RateCell cell) =>
        (layout.Ages.Length == 0 ? null : cell.Column, cell.Year);

    // Ends are settled here, while every class is there to show how wide its neighbours are.
    private RateCell[] WithEnds(List<RateCell> cells)
    {
        Dictionary<(RateColumn?, RateClass?), Dictionary<ClassLabel, double>> ageEnds = cells
            .GroupBy(SeriesOf)
            .ToDictionary(series => series.Key, series => Ends(series.Select(cell => cell.Age.Label)));
        Dictionary<ClassLabel, double> yearEnds = Ends(cells.Select(cell => cell.Year?.Label).OfType<ClassLabel>());
        double lastYear = yearEnds.Keys.Select(label => label.From).DefaultIfEmpty().Max();

        // A single year says nothing of those up to the next, and 1959+ is open only if no year follows it.
        double EndOfYear(ClassLabel year) =>
            double.IsFinite(year.Last) || (year.Last > 0 && year.From == lastYear)
                ? Math.Max(yearEnds[year], year.From + 1)
                : year.From + 1;
        return
        [
            .. cells.Select(cell =>
                cell with
                {
                    Age = cell.Age with { To = ageEnds[SeriesOf(cell)][cell.Age.Label] },
                    Year = cell.Year is { } year ? year with { To = EndOfYear(year.Label) } : null,
                }
            ),
        ];
    }

    private static Dictionary<ClassLabel, double> Ends(IEnumerable<ClassLabel> labels)
    {
        ClassLabel[] classes = [.. labels.Distinct().OrderBy(label => label.From)];
        return classes.Zip(ClassLabel.Ends(classes)).ToDictionary();
    }
}
