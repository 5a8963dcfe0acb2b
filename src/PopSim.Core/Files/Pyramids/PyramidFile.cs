namespace PopSim;

/// <summary>Pyramids in files.</summary>
public static class PyramidFile
{
    private static readonly string[] CountNames = ["count", "population", "value", "pop", "n", "total"];

    /// <summary>
    /// Reads columns age and count, and one for each field of the traits. Rows that differ only in other columns add
    /// up, unless they are totals or of different dates. A class runs to the next one's age, unless a column age_to says otherwise.
    /// </summary>
    public static Pyramid<T> Read<T>(string path, ReadOptions? options = null)
    {
        ReadSettings settings = (options ?? ReadOptions.Default).Settings;
        var shape = Shape.Of(typeof(T), "group");
        string[] usual = ["age", "age_to", "count", "year", .. shape.Columns.Select(column => column.Name)];
        ColumnFinder.RequireUsualNames(path, settings, usual);
        var rule = new HeaderRule($"a column {settings.NameGiven("age") ?? "age"}", names =>
            AgeColumn.Find(settings, names)
        );
        using var table = new TableReader(path, settings, rule, skipsNotes: true);
        table.Columns.RequireLeftOutExist(usual);
        if (settings.Axis is not null)
            table.Log.Warn("idle option", "a pyramid has no axis but age. Remove that option.");

        List<PyramidRow> rows = Rows(table, shape);
        if (rows.Count == 0)
            throw new DataFileException(
                path,
                "it has no rows of counts. Check the file, and the options that choose rows."
            );
        double[] edges = ClassLabel.Edges(
            [.. rows.Select(row => row.Age).Distinct().OrderBy(label => label.From)],
            path
        );
        return new Pyramid<T>(
            from row in rows
            let to = row.AgeTo ?? edges[Array.IndexOf(edges, row.Age.From) + 1]
            group row.Count by (row.Age.From, To: to, Traits: (T)row.Traits!) into same
            select new PyramidClass<T>(same.Key.From, same.Key.To, same.Key.Traits, same.Sum())
        )
        {
            Report = table.Report(),
        };
    }

    private static List<PyramidRow> Rows(TableReader table, Shape shape)
    {
        int age = table.Columns.Required(AgeColumn.Names);
        int? ageTo = table.Values.Numeric(table.Columns.Optional("age_to"));
        int count = table.Values.Numeric(table.Columns.Required(CountNames))!.Value;
        var fields = new FieldColumns(table, name => name);
        Func<object?> traits = shape.Bind(fields);
        var subgroups = new Subgroups(table, fields.Found, ageTo is { } given ? [age, given, count] : [age, count]);
        table.Log.Axes.Add($"Ages down the column '{table.Columns.NameOf(age)}'");

        var rows = new List<PyramidRow>();
        var dashed = new HashSet<ClassLabel>();
        while (table.MoveNext())
        {
            if (AgeColumn.SkipsTotal(table, age))
                continue;
            ClassLabel label = AgeColumn.Read(table, age);
            if (table[age].Text.EndsWith('-'))
                dashed.Add(label);
            double people = table.Values.Number(count);
            if (!(people >= 0 && double.IsFinite(people)))
                throw table.Values.Bad(count, "a count", "Give a number, zero or more");
            double? to = table.Values.IsMissing(ageTo) ? null : table.Values.Number(ageTo!.Value);
            if (to <= label.From)
                throw table.Values.Bad(ageTo!.Value, "above the class's lowest age", "Correct it");
            rows.Add(new PyramidRow(table.Line, label, to, traits(), people, subgroups.Levels()));
        }
        subgroups.RemoveTotals(rows, age);
        WarnOfUnmetEnds(rows, table.Log);
        if (rows.TrueForAll(row => row.AgeTo is null))
            AgeColumn.WarnOfLostRow(rows.Select(row => row.Age), table.Log);

        // As the last class, "85-" means 85 and over.
        ClassLabel last = rows.Select(row => row.Age).DefaultIfEmpty().MaxBy(label => label.From);
        ClassLabel open = last with { Last = double.PositiveInfinity };
        return dashed.Contains(last) ? rows.ConvertAll(row => row.Age == last ? row with { Age = open } : row) : rows;
    }

    // Classes of 0 to 4 and 5 to 9 would hold nobody aged 4, and one from 0 to 120 beside them is a total.
    private static void WarnOfUnmetEnds(List<PyramidRow> rows, ReadLog log)
    {
        foreach (IEnumerable<PyramidRow> group in rows.Where(row => row.AgeTo is not null).GroupBy(row => row.Traits))
        {
            (double From, double To)[] classes =
            [
                .. group.Select(row => (row.Age.From, row.AgeTo!.Value)).Distinct().Order(),
            ];
            double[] gaps = [.. classes.Zip(classes.Skip(1), (lower, upper) => upper.From - lower.To)];
            if (gaps.Any(gap => gap < 0))
                log.Warn(
                    "classes overlap",
                    "its classes of age overlap. Leave out any totals with ReadOptions.whereNot."
                );
            else if (gaps.Length > 1 && gaps.All(gap => gap == 1) && classes[0].To - classes[0].From > 1)
                log.Warn(
                    "classes fall short",
                    "each class stops a year short of the next, as age_to is not included in it. Use ReadOptions.withoutColumn \"age_to\"."
                );
        }
    }
}

/// <summary>One row of counts. <c>Levels</c> holds its text in each column that could tell it from another of its age.</summary>
internal sealed record PyramidRow(
    int Line,
    ClassLabel Age,
    double? AgeTo,
    object? Traits,
    double Count,
    string[] Levels
);
