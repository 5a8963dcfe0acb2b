namespace PopSim;

/// <summary>Pyramids in files.</summary>
public static class PyramidFile
{
    /// <summary>
    /// Reads columns age and count, and one for each field of the traits. Rows that differ only in other columns add
    /// up. A class runs to the next one's age, unless a column age_to says otherwise.
    /// </summary>
    public static Pyramid<T> Read<T>(string path, ReadOptions? options = null)
    {
        ReadSettings settings = (options ?? ReadOptions.Default).Settings;
        using var table = new TableReader(
            path,
            settings,
            new HeaderRule("a column age", names => AgeColumn.Find(settings, names))
        );
        (int age, int? ageTo) = (table.Required(AgeColumn.Names), table.Optional("age_to"));
        int count = table.Numeric(table.Required("count", "population", "value", "pop", "n", "total"))!.Value;
        var shape = new RecordShape(typeof(T), "group");
        int? year = shape.Columns.Any(column => AgeColumn.YearNames.Contains(column.Name))
            ? null
            : table.Optional(AgeColumn.YearNames);
        Func<object?> traits = shape.Bind(table, name => table.Required(name));

        var rows = new List<(ClassLabel Label, double? To, T Traits, double Count)>();
        string? firstYear = null;
        while (table.MoveNext())
        {
            if (AgeColumn.Read(table, age) is not { } label)
                continue;
            if (year is { } column && (firstYear ??= table.Text(column)) != table.Text(column))
                throw table.Fault(
                    $"the file holds more than one date, {firstYear} and {table.Text(column)}. Choose one with the option 'where'.",
                    column
                );
            double people = table.Number(count);
            if (!(people >= 0 && double.IsFinite(people)))
                throw table.Bad(count, "a count", "Give a number, zero or more");
            double? to = table.IsMissing(ageTo) ? null : table.Number(ageTo!.Value);
            if (to is { } end && !(end > label.From))
                throw table.Bad(ageTo!.Value, "above the class's lowest age", "Correct it");
            rows.Add((label, to, (T)traits()!, people));
        }
        if (rows.Count == 0)
            throw new DataFileException(
                path,
                "it has no rows of counts. Check the file, and any 'where' in the options."
            );

        double[] edges = ClassLabel.Edges(
            [.. rows.Select(row => row.Label).Distinct().OrderBy(label => label.From)],
            problem => new DataFileException(path, problem)
        );
        return new Pyramid<T>(
            from row in rows
            group row.Count by (
                row.Label.From,
                To: row.To ?? edges[Array.IndexOf(edges, row.Label.From) + 1],
                row.Traits
            ) into same
            select new PyramidClass<T>(same.Key.From, same.Key.To, same.Key.Traits, same.Sum())
        );
    }
}
