using System.Text.RegularExpressions;

namespace PopSim;

/// <summary>Makes sure that the rows of a pyramid which will be added up count different people, at one date.</summary>
internal sealed partial class Subgroups
{
    private const double Rounding = 0.002;

    // Three small made-up groups can add up by chance in a cell or two.
    private const int CellsThatProveATotal = 3;

    private static readonly string[] Alternatives =
        "variant scenario projection measure indicator unit statistic".Split(' ');

    private readonly TableReader table;
    private readonly Dictionary<int, bool> traits;
    private readonly int[] columns;
    private readonly int[] trusted;
    private readonly int? year;

    /// <summary><paramref name="traits"/> says of each of their columns whether it holds the named cases of a type.</summary>
    public Subgroups(TableReader table, Dictionary<int, bool> traits, int[] ageAndCount)
    {
        this.table = table;
        this.traits = traits;
        trusted = [.. table.Settings.AddedUp.Select(table.Columns.Named)];
        year = table.Columns.Optional(AgeColumn.YearNames);
        columns = [.. Enumerable.Range(0, table.Header.Columns.Length).Except(ageAndCount)];
        table.AlsoDecode(columns);
    }

    public string[] Levels() =>
        Array.ConvertAll(columns, column => column < table.Width ? table[column].ToString() : "");

    public void RemoveTotals(List<PyramidRow> rows, int ageColumn)
    {
        if (year is { } dated && Array.IndexOf(columns, dated) is >= 0 and int place)
            BorderChange.KeepLater(rows, row => (row.Levels[place], row.Line), table.Log);
        RemoveTotalAge(rows, table.Columns.NameOf(ageColumn));
        foreach ((int index, int column) in columns.Index())
        {
            if (trusted.Contains(column) || table.Columns.IsLeftOut(table.Columns.NameOf(column)))
                continue;
            if (!traits.ContainsKey(column))
                RequireOneDate(rows, index);
            RemoveTotalLevel(rows, index);
        }
        ReportSums(rows);
    }

    private static bool AddsUp(IEnumerable<IEnumerable<PyramidRow>> cells, Func<PyramidRow, bool> isTotal)
    {
        (double Total, double Others)[] sums =
        [
            .. cells.Select(cell =>
                (cell.Where(isTotal).Sum(row => row.Count), cell.Where(row => !isTotal(row)).Sum(row => row.Count))
            ),
        ];
        return sums.Sum(sum => Math.Abs(sum.Total - sum.Others)) < Rounding * sums.Sum(sum => sum.Total);
    }

    [GeneratedRegex(
        @"^(\p{L}+\W|[KQMkqm][0-9]{1,2}\W|[XY]|FY)?(1[5-9]|2[01])[0-9]{2}([-+*]|\.[0-9]+|\W?[KQMkqm][0-9]{1,2}|\W[0-9]{1,4}|\W+\p{L}+\W?)?\z"
    )]
    private static partial Regex YearLike();

    private void RemoveTotalAge(List<PyramidRow> rows, string name)
    {
        ClassLabel[] ages = [.. rows.Select(row => row.Age).Distinct().OrderBy(label => label.From)];
        if (ages is not [.., var before, { Last: double.NaN } code] || rows.Exists(row => row.AgeTo is not null))
            return;

        // A code such as 99 or 200 shows by the gap before it, and by its count.
        bool standsApart =
            ages.Length > CellsThatProveATotal && code.From - before.From > 2 * (before.From - ages[^3].From);
        if (!standsApart && AgeColumn.CodeAmong(ages) is null)
            return;
        if (AddsUp(rows.GroupBy(row => row.Traits), row => row.Age == code))
            Remove(rows, row => row.Age == code);
        else if (AgeColumn.CodeAmong(ages) is not null)
            throw Fault(
                rows.Find(row => row.Age == code)!,
                name,
                Say(
                    $"the age {code.From} looks like a code, but is not the total of the other ages. Leave it out with ReadOptions.whereNot \"{name}\" \"{code.From}\"."
                )
            );
    }

    private void RequireOneDate(List<PyramidRow> rows, int index)
    {
        string name = table.Columns.NameOf(columns[index]);
        string[] levels = [.. rows.Select(row => row.Levels[index]).Distinct()];
        if (levels.Length < 2)
            return;
        string cure =
            $"Choose one with ReadOptions.where \"{name}\" \"{levels[^1]}\" or, if they are subgroups, use ReadOptions.addUp \"{name}\".";
        bool isDate =
            columns[index] == year
            || (
                Splits(rows, index)
                && levels.All(level => YearLike().IsMatch(level) || CalendarYears.CouldBeDate(level))
            );
        if (isDate)
            throw Fault(
                rows.Find(row => row.Levels[index] == levels[1])!,
                name,
                $"the file holds more than one date, {levels[0]} and {levels[1]}. {cure}"
            );
        if (Splits(rows, index) && Alternatives.Contains(Names.Plain(name)))
            table.Log.Warn("alternatives added up", $"the rows of {QuotedFirst(levels)} were added up. {cure}");
    }

    // A column of subgroups varies within an age, and its values come back at other ages. One of other figures does not.
    private static bool Splits(List<PyramidRow> rows, int index)
    {
        ILookup<ClassLabel, string> byAge = rows.ToLookup(row => row.Age, row => row.Levels[index]);
        int pairs = byAge.Sum(levels => levels.Distinct().Count());
        return pairs > byAge.Count
            && (byAge.Count == 1 || 3 * rows.DistinctBy(row => row.Levels[index]).Count() <= 2 * pairs);
    }

    // Total disability is rarer than none, and no total is smaller than one of its parts.
    private static bool CanBeTotal(IEnumerable<PyramidRow> level, IEnumerable<IEnumerable<PyramidRow>> levels)
    {
        HashSet<ClassLabel> ages = [.. level.Select(row => row.Age)];
        double People(IEnumerable<PyramidRow> rows) => rows.Where(row => ages.Contains(row.Age)).Sum(row => row.Count);
        return People(level) >= levels.Max(People);
    }

    private void RemoveTotalLevel(List<PyramidRow> rows, int index)
    {
        string name = table.Columns.NameOf(columns[index]);
        IGrouping<string, PyramidRow>[] levels = [.. rows.GroupBy(row => row.Levels[index])];
        if (levels.Length < 2)
            return;
        IGrouping<string, PyramidRow>? named = Array.Find(levels, level =>
            AgeColumn.IsTotal(level.Key) && CanBeTotal(level, levels)
        );
        IGrouping<string, PyramidRow> suspect = named ?? levels.MaxBy(level => level.Sum(row => row.Count))!;
        bool IsSuspect(PyramidRow row) => row.Levels[index] == suspect.Key;
        ILookup<ClassLabel, PyramidRow> cells = rows.ToLookup(row => row.Age);
        bool addsUp = AddsUp(cells, IsSuspect);
        if (named is null && !(addsUp && levels.Length > 2 && Splits(rows, index)))
            return;

        bool isTrait = traits.TryGetValue(columns[index], out bool hasCases);
        if (named is not null && addsUp && !isTrait)
        {
            Remove(rows, IsSuspect);
            return;
        }
        string problem =
            $"the rows of '{suspect.Key}' look like totals of the others, and would be counted twice. "
            + $"Leave them out with ReadOptions.whereNot \"{name}\" \"{suspect.Key}\", keep only them with ReadOptions.where or, if they are a subgroup, use ReadOptions.addUp \"{name}\".";
        bool isCode = suspect.Key is "0" or "9" or "99" or "999" or "T" or "";
        if (!hasCases && (named is not null || isCode || cells.Count >= CellsThatProveATotal))
            throw Fault(suspect.First(), name, problem);
        table.Log.Warn("totals added in", problem);
    }

    private void ReportSums(List<PyramidRow> rows)
    {
        IGrouping<(ClassLabel, double?, object?), PyramidRow>[] sums =
        [
            .. rows.GroupBy(row => (row.Age, row.AgeTo, row.Traits)).Where(same => same.Skip(1).Any()),
        ];
        if (sums.Length == 0)
            return;
        IEnumerable<string> differing = columns
            .Index()
            .Where(column =>
                Splits(rows, column.Index)
                && sums.Any(same => same.DistinctBy(row => row.Levels[column.Index]).Skip(1).Any())
            )
            .Select(column => table.Columns.NameOf(column.Item));
        table.Log.Note(
            Say($"{sums.Sum(same => same.Count()):N0} rows were added up into {sums.Length:N0} classes, ")
                + (differing.Any() ? $"over the columns {QuotedFirst(differing)}" : "though no column names subgroups")
        );
    }

    private void Remove(List<PyramidRow> rows, Predicate<PyramidRow> isTotal)
    {
        foreach (PyramidRow row in rows.FindAll(isTotal))
            table.Log.Skip("totals", row.Line);
        rows.RemoveAll(isTotal);
    }

    private DataFileException Fault(PyramidRow row, string column, string problem) =>
        new(table.Path, problem, row.Line, column);
}
