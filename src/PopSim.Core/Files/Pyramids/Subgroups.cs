namespace PopSim.Core.Files;

/// <summary>Makes sure that a pyramid counts nobody twice: its rows differ in age, in traits, or in a column to add up.</summary>
internal sealed class Subgroups
{
    public const string AgeToCure =
        "A class does not include age_to. If it is meant to, use ReadOptions.withoutColumn \"age_to\"";

    private const double Rounding = 0.01;

    private readonly TableReader table;
    private readonly Dictionary<int, bool> traits;
    private readonly int[] columns;
    private readonly int[] added;
    private readonly bool addsRepeatedRows;

    /// <summary><paramref name="traits"/> says of each of their columns whether it holds the named cases of a type.</summary>
    public Subgroups(TableReader table, Dictionary<int, bool> traits, int[] agesAndCounts)
    {
        this.table = table;
        this.traits = traits;
        columns = [.. Enumerable.Range(0, table.Header.Columns.Length).Except(agesAndCounts)];
        int[] named = [.. table.Settings.AddedUp.Select(table.Columns.Named)];
        added = [.. named.Intersect(columns)];
        addsRepeatedRows = named.Intersect(agesAndCounts).Any();
        table.AlsoDecode(columns);
    }

    public string[] Levels() => Array.ConvertAll(columns, column => table[column].ToString());

    /// <summary>A last age that stands apart, such as 99 or 999, may be a code for the total.</summary>
    public void RemoveTotalAge(List<PyramidRow> rows, ClassLabels labels)
    {
        ClassLabel[] ages = ClassLabels.Rising(rows.Select(row => row.Age));
        ClassLabel last = ages.LastOrDefault();
        bool standsApart =
            ages is [_, .., var third, { Last: double.NaN } second, { Last: double.NaN }]
            && last.From - second.From > 2 * (second.From - third.From);
        if (labels.Code is null && (!standsApart || rows.Exists(row => row.AgeTo is not null)))
            return;
        if (EqualsTheRest(rows.GroupBy(row => row.Traits), row => row.Age == last))
            Remove(rows, row => row.Age == last);
        else if (labels.Code is not null || (ages.Length > 8 && ages[^2].From - ages[^3].From == 1))
            throw Fault(
                rows.Find(row => row.Age == last)!,
                Say(
                    $"the age {last.From} stands apart from the others, but is not their total. Add the ages between, with counts of 0; "
                )
                    + $"or, if it is a code, use ReadOptions.relabel or ReadOptions.whereNot \"{table.Columns.NameOf(table.Header.Key)}\" \"{labels.TextOf(last)}\"."
            );
    }

    public void RequireEachPersonOnce(List<PyramidRow> rows, int? year)
    {
        foreach (int column in added.Union(traits.Keys).Intersect(columns))
            RemoveTotalLevel(rows, column);
        foreach (int dates in columns.Where(column => column == year).Except(added).Except(traits.Keys))
        {
            if (Values(rows, dates).Length > 1)
                throw Undecided(rows, dates);
        }
        foreach (IEnumerable<PyramidRow> same in rows.GroupBy(row => (row.Age, row.AgeTo, GroupOf(row))))
        {
            if (same.Skip(1).Any())
                RequireRepeatAllowed(rows, [.. same]);
        }
        foreach (IEnumerable<PyramidRow> group in rows.Where(row => row.AgeTo is not null).GroupBy(GroupOf))
            RequireEndsMeet([.. group.DistinctBy(row => (row.Age, row.AgeTo)).OrderBy(row => row.Age.From)]);
        if (!table.Settings.AddedUp.IsEmpty)
            table.Log.Note($"Rows were added up over {Quoted(table.Settings.AddedUp)}");
    }

    private static bool EqualsTheRest(IEnumerable<IEnumerable<PyramidRow>> cells, Func<PyramidRow, bool> isTotal) =>
        cells.Sum(cell => Math.Abs(cell.Sum(row => isTotal(row) ? row.Count : -row.Count)))
        < Rounding * cells.Sum(cell => cell.Where(isTotal).Sum(row => row.Count));

    private string Level(PyramidRow row, int column) => row.Levels[Array.BinarySearch(columns, column)];

    private string[] Values(IEnumerable<PyramidRow> rows, int column) =>
        [.. rows.Select(row => Level(row, column)).Distinct()];

    private (object?, string) GroupOf(PyramidRow row) =>
        (row.Traits, string.Join('\n', added.Select(column => Level(row, column))));

    private void RequireRepeatAllowed(List<PyramidRow> rows, PyramidRow[] same)
    {
        int[] differing = Array.FindAll(columns, column => Values(same, column).Length > 1);
        if (differing.Length == 0 && addsRepeatedRows)
            return;
        if (differing.Length == 0)
            throw Fault(
                same[1],
                Say(
                    $"age {same[1].Age} is given again, after line {same[0].Line}. Leave one out with ReadOptions.skipRows "
                ) + "or, if they are different people, give the column of counts to ReadOptions.addUp."
            );

        // A column of subgroups has fewer values than one of other figures.
        int subgroup = differing.MinBy(column => Values(rows, column).Length);
        RemoveTotalLevel([.. rows], subgroup);
        throw Undecided(rows, subgroup);
    }

    private DataFileException Undecided(List<PyramidRow> rows, int column)
    {
        string name = table.Columns.NameOf(column);
        string[] values = Values(rows, column);
        return new DataFileException(
            table.Path,
            $"it has rows for each '{name}': {QuotedFirst(values)}. Choose one with ReadOptions.where \"{name}\" \"{values[^1]}\" or, "
                + $"if they are different people at one date, use ReadOptions.addUp \"{name}\" and leave out any totals with ReadOptions.whereNot."
        );
    }

    // No total is smaller than one of its parts, so only the largest value can be one.
    private void RemoveTotalLevel(List<PyramidRow> rows, int column)
    {
        IGrouping<string, PyramidRow>[] levels = [.. rows.GroupBy(row => Level(row, column))];
        bool isTrait = traits.TryGetValue(column, out bool hasCases);
        bool isAdded = added.Contains(column);
        if (levels.Length < 2 || (isTrait && isAdded))
            return;
        IGrouping<string, PyramidRow> largest = levels.MaxBy(level =>
            (level.Sum(row => row.Count), ClassLabel.IsTotal(level.Key))
        )!;
        bool isNamed = ClassLabel.IsTotal(largest.Key);
        bool isSum = EqualsTheRest(rows.GroupBy(row => row.Age), row => Level(row, column) == largest.Key);
        bool isProved = isSum && levels.Length > 2;
        string name = table.Columns.NameOf(column);
        if (isNamed && isSum && !isTrait)
            Remove(rows, row => Level(row, column) == largest.Key);
        else if (hasCases ? isNamed && isSum : isNamed || isProved)
            throw Fault(
                largest.First(),
                $"of {QuotedFirst(levels.Select(level => level.Key))}, the rows of '{largest.Key}' look like totals, and would be counted twice. "
                    + $"Leave them out with ReadOptions.whereNot \"{name}\" \"{largest.Key}\" or, if they are a subgroup, "
                    + $"{(isTrait ? "" : "read the column as a trait and ")}use ReadOptions.addUp \"{name}\"."
            );
    }

    // Classes of 0 to 4 and 5 to 9 would hold nobody aged 4, and one from 0 to 120 beside them is a total.
    private void RequireEndsMeet(PyramidRow[] classes)
    {
        foreach ((PyramidRow lower, PyramidRow upper) in classes.Zip(classes.Skip(1)))
        {
            if (upper.Age.From < lower.AgeTo)
                throw Fault(upper, Say($"it overlaps line {lower.Line}. Leave out a total with ReadOptions.skipRows."));
            if (upper.Age.From == lower.AgeTo + 1)
                throw Fault(lower, Say($"no class holds age {lower.AgeTo}. {AgeToCure}; if not, add that age."));
        }
    }

    private void Remove(List<PyramidRow> rows, Predicate<PyramidRow> isTotal)
    {
        foreach (int line in rows.FindAll(isTotal).Select(row => row.Line).Distinct())
            table.Log.Skip("totals", line);
        rows.RemoveAll(isTotal);
    }

    private DataFileException Fault(PyramidRow row, string problem) => new(table.Path, problem, row.Line);
}
