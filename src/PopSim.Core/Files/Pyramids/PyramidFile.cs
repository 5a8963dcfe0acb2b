using PopSim.Core.Files;

namespace PopSim;

/// <summary>Pyramids in files.</summary>
public static class PyramidFile
{
    private static readonly string[] CountNames = ["count", "population", "value", "pop", "n", "freq", "total"];

    /// <summary>
    /// Reads columns age and count, or ages across, and a column for each field of the traits. Rows add up only over the
    /// columns given to <see cref="ReadOptions.AddUp"/>. A class runs to the next one's age, unless a column age_to says otherwise.
    /// </summary>
    public static Pyramid<T> Read<T>(string path, ReadOptions? options = null)
    {
        ReadSettings settings = (options ?? ReadOptions.Default).Settings;
        var shape = Shape.Of(typeof(T), "group");
        using var table = new TableReader(path, settings, AgeLayout.Rule(settings, TableKind.Pyramid));
        string[] usual = ["age", "age_to", "count", "year", .. shape.Columns.Select(column => column.Name)];
        ColumnFinder.RequireUsualNames(path, settings, usual);
        table.Columns.RequireLeftOutExist(usual);
        var layout = new AgeLayout(table);
        List<PyramidRow> rows = Rows(table, layout, shape);
        if (rows.Count == 0)
            throw new DataFileException(
                path,
                "it has no rows of counts. Check the file, and the options that choose rows."
            );

        ClassLabel[] ages = ClassLabels.Rising(rows.Select(row => row.Age));
        bool hasEnds = rows.Exists(row => row.AgeTo is not null);
        if (!hasEnds)
            layout.Labels.RequireNoLostRow(ages);
        double[] edges = ClassLabel.Edges(ages, path);
        var ends = edges.Zip(edges.Skip(1)).ToDictionary();

        // The last class is open if it is written "85-", or if it alone lacks an age_to.
        if (hasEnds || layout.Labels.TextOf(ages[^1]).EndsWith('-'))
            ends[ages[^1].From] = double.PositiveInfinity;
        return new Pyramid<T>(
            from row in rows
            group row.Count by (row.Age.From, To: row.AgeTo ?? ends[row.Age.From], Traits: (T)row.Traits!) into same
            select new PyramidClass<T>(same.Key.From, same.Key.To, same.Key.Traits, same.Sum())
        )
        {
            Report = table.Report(),
        };
    }

    private static List<PyramidRow> Rows(TableReader table, AgeLayout layout, Shape shape)
    {
        var fields = new FieldColumns(table, name => name);
        if (shape.Columns.ToArray() is [var group] && !table.Columns.IsLeftOut(group.Name) && !fields.Has(group.Name))
            throw table.Fault(
                $"it has no column '{group.Name}', only {QuotedFirst(table.Header.Names)}. Name it with ReadOptions.column \"{group.Name}\" name; "
                    + "or, if each group has its own column, read each as a pyramid of unit with ReadOptions.column \"count\" name, and make one Pyramid of their classes."
            );
        Func<object?> traits = shape.Bind(fields);
        int? ageTo = table.Values.Numeric(table.Columns.Optional("age_to"));
        RateColumn[] counts = layout.Ages.Length == 0 ? CountsAcross(table, layout) : CountsDown(table, layout);
        Array.ForEach(counts, count => table.Values.Numeric(count.Index));
        var subgroups = new Subgroups(
            table,
            fields.Found,
            [.. layout.Ages, .. counts.Select(count => count.Index), ageTo ?? -1]
        );

        var rows = new List<PyramidRow>();
        foreach ((RateColumn count, ClassLabel age) in layout.Cells(counts))
        {
            double people = table.Values.Number(count.Index);
            if (!(people >= 0 && double.IsFinite(people)))
                throw table.Values.Bad(count.Index, "a count", "Give a number, zero or more");
            double? to = table.Values.IsMissing(ageTo) ? null : table.Values.Number(ageTo!.Value);
            if (to <= age.From)
                throw table.Values.Bad(ageTo!.Value, "above the class's lowest age", Subgroups.AgeToCure);
            rows.Add(new PyramidRow(table.Line, age, to, traits(), people, subgroups.Levels()));
        }
        subgroups.RemoveTotalAge(rows, layout.Labels);
        subgroups.RequireEachPersonOnce(rows, layout.Year);
        return rows;
    }

    private static RateColumn[] CountsDown(TableReader table, AgeLayout layout)
    {
        int[] found = table.Columns.All(CountNames);
        int[] counts = found.Length == layout.Ages.Length ? found : [table.Columns.Required(CountNames)];
        return Array.ConvertAll(counts, index => new RateColumn(index, new(), null, new()));
    }

    // A column of numbers beside the ages holds people too, unless it is their total.
    private static RateColumn[] CountsAcross(TableReader table, AgeLayout layout)
    {
        bool namesCount = table.Settings.NameGiven("count") is not null;
        ReadSettings.RefuseIdle(table.Path, "its ages run across", ("column \"count\"", namesCount));
        RateColumn[] figures = layout.Figures();
        RateColumn[] counts = Array.FindAll(figures, column => column.Across is not null);
        int youngest = table.Header.Key - (counts.Any(column => column.Across?.From == 0) ? 0 : 1);
        bool HoldsPeople(RateColumn column) =>
            column.Index >= youngest
            && !ClassLabel.IsTotal(column.Name.Text)
            && table.Scan(column.Index).Any(text => text is [>= '1' and <= '9', ..]);
        if (Array.Find(figures, column => column.Across is null && HoldsPeople(column)) is { } odd)
            throw table.Fault(
                "it holds numbers, but is not an age. Say which age with ReadOptions.relabel or, if it is none, use ReadOptions.withoutColumn.",
                odd.Index
            );
        table.Columns.Used.UnionWith(counts.Select(column => column.Index));
        return counts;
    }
}
