using System.Text.RegularExpressions;

namespace PopSim.Core.Files;

/// <summary>Which columns of a table of rates hold figures, and what the numbers beside its ages stand for.</summary>
internal sealed partial class RateLayout
{
    private const int FirstYear = 1000;

    private const string AxisCure =
        "Say what they are with ReadOptions.axis: TableAxis.Period, Cohort, Duration or Group";

    private readonly TableReader table;

    public RateLayout(TableReader table, AgeLayout layout)
    {
        this.table = table;

        // R saves the names of rows in a first column without a name.
        RateColumn[] columns =
        [
            .. layout
                .Figures()
                .Where(column =>
                    column.Measure.Text != "" || column.Across is not null || column.Index > table.Header.Key
                ),
        ];
        RateColumn[] named = Array.FindAll(columns, column => column.Name.Text != "");
        RateColumn[] across = Array.FindAll(columns, column => column.Across is not null);
        bool saysDurations =
            across.Length > 1
            && across.All(column => column.Name.Text.Contains("duration", StringComparison.OrdinalIgnoreCase));
        TableAxis? axis = table.Settings.Axis ?? (saysDurations ? TableAxis.Duration : null);

        // A stray X1 among named columns is one more name, and so is the Society of Actuaries' lone column headed 1.
        bool isNumbered = across.Length > 1 && across.Length == named.Length;
        HasYearsAcross =
            layout is { Ages.Length: > 0, Year: null }
            && axis != TableAxis.Group
            && across.Any(column => axis is not null || isNumbered || column.Across?.From >= FirstYear);
        Figures =
            layout.Ages.Length == 0 ? across
            : HasYearsAcross || named is [{ Across: not null }] ? columns
            : Array.ConvertAll(columns, column =>
                column.Across is null ? column : column with { Across = null, Measure = column.Name }
            );
        Array.ForEach(Figures, column => table.Values.Numeric(column.Index));
        table.Columns.Used.UnionWith(Figures.Select(column => column.Index));

        bool hasAxis = layout.Year is not null || HasYearsAcross;
        if (axis is not (null or TableAxis.Group) && !hasAxis)
            throw table.Fault(
                $"it has no {axis} axis. Name its column with ReadOptions.column \"year\" name, or remove ReadOptions.axis."
            );
        string[] odd =
        [
            .. across.Where(column => column.Across?.From is < FirstYear or > 9999).Select(column => column.Name.Text),
        ];
        if (axis is null && HasYearsAcross && odd.Length > 0)
            throw table.Fault(
                $"the columns {QuotedFirst(odd.Take(3))} are not calendar years. {AxisCure}, or mend a heading with ReadOptions.relabel \"{odd[0]}\" year."
            );
        if (Caption(AgeReached()) is { } reached)
            throw table.Fault(
                $"it says '{reached}', and an age reached during the year is on average half a year above the true one. "
                    + "Read a table by completed age, or give RateTable.ofAges these rates with each age less a half."
            );
        if (axis is null && hasAxis && Caption(Cohorts()) is { } cohorts)
            throw table.Fault($"it says '{cohorts}', so its years may be years of birth. {AxisCure}.");
        Axis = axis ?? TableAxis.Period;
        HasTitleOfProbabilities = Caption(Probabilities()) is not null && Caption(Rates()) is null;
        if (hasAxis)
            table.Log.Axes.Add(
                $"{Axis}s {(layout.Year is { } year ? $"down '{table.Columns.NameOf(year)}'" : "across")}"
            );
    }

    public RateColumn[] Figures { get; }

    public bool HasYearsAcross { get; }

    public TableAxis Axis { get; }

    public bool HasTitleOfProbabilities { get; }

    [GeneratedRegex(@"probabilit|wahrscheinlichkeit|\bn?q[_(]?x\b", RegexOptions.IgnoreCase)]
    private static partial Regex Probabilities();

    [GeneratedRegex(@"\b(rates?|hazards?|n?m[_(]?x)\b", RegexOptions.IgnoreCase)]
    private static partial Regex Rates();

    [GeneratedRegex(
        @"cohort|kohorte|generation|birth[\W_]*year|years?[\W_]*of[\W_]*birth|(?<![\w-])(yob|born)\b|geburtsjahr|jahrgang|de naissance",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex Cohorts();

    [GeneratedRegex(
        @"\bardy\b|age[\W_]*reached|[aâ]ge[\W_]*atteint",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant
    )]
    private static partial Regex AgeReached();

    /// <summary>The first of the titles, the sheet's name and the headings over the axes that has these words.</summary>
    private string? Caption(Regex words) =>
        table
            .Header.Titles.Select(title => title.Text)
            .Append(table.File.Format)
            .Append(table.Header.Columns[table.Header.Key].Text)
            .Concat(Figures.Where(column => column.Across is not null).Select(column => column.Measure.Text))
            .Where(text => words.IsMatch(text))
            .Select(text => Brief(text[words.Match(text).Index..]))
            .FirstOrDefault();
}
