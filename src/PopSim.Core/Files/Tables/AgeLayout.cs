using System.Text.RegularExpressions;

namespace PopSim.Core.Files;

/// <summary>Where a pyramid or a table of rates has its ages and years: down columns, or across the header.</summary>
internal sealed partial class AgeLayout
{
    private const string EnglishAges = "age age_from age_group age_class ages age_years age_x exact_age attained_age";

    private static readonly string[] AgeNames = $"{EnglishAges} issue_age x âge alter edad".Split(' ');
    private static readonly string[] YearNames = "year period time time_from calendar_year année jahr año".Split(' ');

    private readonly TableReader table;
    private readonly Dictionary<int, string> renamed;
    private HashSet<string?>? years;

    public AgeLayout(TableReader table)
    {
        this.table = table;
        renamed = table.Columns.Renamed();
        Labels = new ClassLabels(table);
        Ages = table.Columns.All(AgeNames);
        Year = table.Columns.Optional(AxisNames(table.Settings));
        if (table.Header.Key < 0)
            table.Columns.Required(AgeNames);
        if (Ages.Length == 0 && table.Header.Columns[table.Header.Key].ClassPart is null)
            Ages = [Corner(table.Header.Columns)];
        table.Columns.Used.UnionWith(Ages);
        table.Log.Axes.Add(Ages.Length == 0 ? "Ages across" : $"Ages down {Quoted(Ages.Select(table.Columns.NameOf))}");
    }

    /// <summary>The columns of ages; none where ages run across.</summary>
    public int[] Ages { get; }

    public int? Year { get; }

    public ClassLabels Labels { get; }

    public static HeaderRule Rule(ReadSettings settings, TableKind kind) =>
        new($"a column {settings.NameGiven("age") ?? "age"}, or ages across", names => KeyOf(settings, names))
        {
            Kind = kind,
        };

    /// <summary>The columns that nothing else has claimed, each with the age or year that its heading gives.</summary>
    public RateColumn[] Figures()
    {
        RateColumn[] figures = [.. table.Columns.Spare.Select(Describe)];
        if (Array.Find(figures, column => column.Across is not null) is not { } first)
            return figures;
        Regex like = Ages.Length == 0 ? AnyNumber() : FourDigits();
        bool IsLost(RateColumn column) =>
            column.Across is null && column.Index >= first.Index - 1 && like.IsMatch(column.Measure.Text);
        if ((Ages.Length == 0 || first.Across!.Value.IsYear) && Array.Find(figures, IsLost) is { Name.Text: var odd })
            throw table.Fault(
                $"'{odd}' seems to be one of the {(Ages.Length == 0 ? "ages" : "years")} across, but cannot be read as one. "
                    + $"Say which with ReadOptions.relabel \"{odd}\" label or, if it is none, use ReadOptions.withoutColumn \"{odd}\"."
            );
        return figures;
    }

    /// <summary>Reads the table, and stops at each of these columns in each row that is no total.</summary>
    public IEnumerable<(RateColumn Column, ClassLabel Age)> Cells(IEnumerable<RateColumn> figures)
    {
        // In tables side by side, each column of ages serves the figures to its right.
        IGrouping<int, RateColumn>[] blocks =
        [
            .. figures.GroupBy(column => Ages.LastOrDefault(age => age < column.Index, Ages.FirstOrDefault(-1))),
        ];
        while (table.MoveNext())
        {
            foreach (IGrouping<int, RateColumn> block in blocks.Where(HasFigures))
            {
                foreach (RateColumn column in block)
                    yield return (column, block.Key < 0 ? Labels.Heading(column) : Labels.Read(block.Key));
            }
        }
        Labels.Finish("Ages");
        if (Ages is [int down, ..] && Labels.Classes.DefaultIfEmpty().All(age => age.IsYear))
            throw new DataFileException(
                table.Path,
                $"its ages look like years. If they are, say ReadOptions.column \"year\" \"{table.Columns.NameOf(down)}\"."
            );
    }

    private static string[] AxisNames(ReadSettings settings) =>
        settings.Axis switch
        {
            TableAxis.Cohort => [.. YearNames, "cohort", "birth_year", "year_of_birth", "generation"],
            TableAxis.Duration => [.. YearNames, "duration", "policy_year"],
            _ => YearNames,
        };

    /// <summary>The column of ages, by its name or as the corner of a matrix; or the first of the ages across.</summary>
    private static int KeyOf(ReadSettings settings, ColumnName[] header)
    {
        int age = ColumnName.FindFirst(header, settings.NamesOf(AgeNames)).FirstOrDefault(-1);
        if (settings.NameGiven("age") is not null || age >= 0 || !header.Skip(1).Any(name => name.Text != ""))
            return header.Length > 1 ? age : -1;
        ClassLabel[] across = [.. header.Select(name => ClassLabel.Parse(name.ClassPart ?? "")).OfType<ClassLabel>()];
        bool hasYears = ColumnName.FindFirst(header, settings.NamesOf(AxisNames(settings))).Length > 0;
        bool isCorner = !hasYears && (header[0].Text == "" || header[0].Text.Contains('\\'));
        if (isCorner && (settings.Axis is not null || header[0].Text != ""))
            return 0;

        // A row of small counts is no row of ages.
        bool rises = across.Zip(across.Skip(1)).All(pair => pair.First.From < pair.Second.From);
        bool showsAges = across.Count(label => label.Last > label.From) > 1 || (across.Length >= 10 && rises);
        if (across.Length > 1 && across.All(label => label.From < 200) && (hasYears || showsAges))
            return Array.FindIndex(header, name => name.ClassPart is not null);
        return isCorner ? 0 : -1;
    }

    [GeneratedRegex(@"\b[0-9]")]
    private static partial Regex AnyNumber();

    [GeneratedRegex("[0-9]{4}")]
    private static partial Regex FourDigits();

    // R and pandas number their rows in a column without a name. So bare numbers there are ages only in a matrix, or
    // under a header that the options describe.
    private int Corner(ColumnName[] header)
    {
        bool isDescribed =
            header[0].Text != "" || table.Settings is { Range.FirstRow: not null } or { HeaderRows: > 1 };
        if (
            isDescribed
            || table.Header.IsMatrix
            || table.Scan(0).OfType<string>().Take(2).Any(text => !text.All(char.IsAsciiDigit))
        )
            return 0;
        throw table.Fault(
            $"no column is called age. Give its name or letter, as in ReadOptions.column \"age\" \"{header[0].Letter}\"."
        );
    }

    private RateColumn Describe(int index)
    {
        ColumnName name = table.Header.Columns[index];
        ColumnName said = renamed.TryGetValue(index, out string? usual) ? new(usual) : new(name.Parts);
        string heading = said.ClassPart ?? "";

        // Beside a column of ages, y1 and y2 are names.
        if (
            ClassLabel.Parse(heading) is { } label
            && (Ages.Length == 0 || label.IsYear || heading[0] is not ('y' or 'Y'))
        )
            return new RateColumn(index, new(name.Parts), label, new([.. said.Parts.Except([heading])]));

        // Asked for the figures of "F", a user may mean females, and not the sixth column.
        string[] others = name.Letter.Length == 1 ? [.. table.Header.Names.Where((_, other) => other != index)] : [];
        bool needsLetter = name.Text == "" || others.Contains(name.Text);
        bool isInitial = others.Any(text => text.StartsWith(name.Letter, StringComparison.OrdinalIgnoreCase));
        return new RateColumn(index, isInitial && !needsLetter ? new(name.Parts) : name, null, said);
    }

    private bool HasFigures(IGrouping<int, RateColumn> block)
    {
        // One of several tables side by side may end before the others.
        if (Ages.Length > 1 && table[block.Key].IsBlank && block.All(column => table[column.Index].IsBlank))
            return false;
        string year = Year is { } dated ? table[dated].ToString() : "";
        bool isTotal =
            (block.Key >= 0 && ClassLabel.IsTotal(table.Values.Text(block.Key)))
            || (table.Kind == TableKind.Rates && ClassLabel.IsTotal(year));
        string? skipped =
            isTotal ? "totals"
            : IsBeforeChange(year) ? "rows from before a change of borders"
            : null;
        if (skipped is not null)
            table.Log.Skip(skipped, table.Line);
        return skipped is null;
    }

    // Where borders changed, the Human Mortality Database gives a year twice: 1959- before, and 1959+ after.
    private bool IsBeforeChange(string year) =>
        year is [_, _, _, _, '-']
        && !table.Settings.Filters.Any(filter => filter.Value == year)
        && (years ??= [.. table.Scan(Year!.Value)]).Contains(year[..4] + '+');
}
