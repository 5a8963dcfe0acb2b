using System.Text;
using PopSim.Core.Files;

namespace PopSim;

/// <summary>How to read a date such as 01/02/2024. Dates with the year first, with dots or with a month's name need no order.</summary>
public enum DateOrder
{
    /// <summary>Refuses dates whose order is unclear.</summary>
    YearFirst,

    /// <summary>01/02/2024 is the first of February.</summary>
    DayFirst,

    /// <summary>01/02/2024 is the second of January.</summary>
    MonthFirst,
}

/// <summary>What the numbers beside age stand for in a table of rates.</summary>
public enum TableAxis
{
    /// <summary>Calendar years, or any other time.</summary>
    Period,

    /// <summary>Years of birth.</summary>
    Cohort,

    /// <summary>Time in a state. Durations that start at 1 count the first year, the second, and so on.</summary>
    Duration,

    /// <summary>Only the names of columns, such as quintiles 1 to 5.</summary>
    Group,
}

/// <summary>Answers to what a file cannot say for itself. Immutable: each method returns new options.</summary>
public sealed class ReadOptions
{
    private ReadOptions(ReadSettings settings) => Settings = settings;

    /// <summary>No answers given.</summary>
    public static ReadOptions Default { get; } = new(new ReadSettings());

    internal ReadSettings Settings { get; }

    /// <summary>The sheet of a workbook to read.</summary>
    public ReadOptions WithSheet(string name) => new(Settings with { Sheet = Require.Given(name) });

    /// <summary>The encoding of a text file, such as "windows-1250" or "shift_jis".</summary>
    public ReadOptions WithEncoding(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        var encoding = Encoding.GetEncoding(name, EncoderFallback.ExceptionFallback, DecoderFallback.ExceptionFallback);
        return new(Settings with { Encoding = encoding });
    }

    /// <summary>The characters that separate cells in a text file, such as ";" or ",\t". A space alone means aligned columns.</summary>
    public ReadOptions WithSeparators(string separators) =>
        Require.Given(separators).Length > 0
        && separators.All(mark => mark is '\t' or (>= ' ' and <= '~' and not ('"' or '#')))
            ? new(Settings with { Separators = separators })
            : throw new ArgumentException(
                $"The separators are '{separators}'. Give tabs, spaces or punctuation other than \" and #."
            );

    /// <summary>Only these cells, header included: "A7:F108", "7:108", "7:" or "A:F". In text, rows are lines.</summary>
    public ReadOptions WithRange(string range) => new(Settings with { Range = CellRange.Parse(Require.Given(range)) });

    /// <summary>A header of several rows. A column's name joins its cells, and an upper cell also covers the empty ones to its right.</summary>
    public ReadOptions WithHeaderRows(int rows) =>
        new(Settings with { HeaderRows = Require.AtLeast(1, rows, "The number of header rows") });

    /// <summary>Leaves out these rows, numbered from 1 as in a spreadsheet and in errors.</summary>
    public ReadOptions SkipRows(params IEnumerable<int> rows)
    {
        IEnumerable<int> lines = rows.Select(row => Require.AtLeast(1, row, "A row to skip"));
        return new(Settings with { SkippedLines = Settings.SkippedLines.Union(lines) });
    }

    /// <summary>Keeps only the rows with this value in this column, in any letter case.</summary>
    public ReadOptions Where(string column, string value) => Filter(column, value, keeps: true);

    /// <summary>Leaves out the rows with this value in this column, in any letter case.</summary>
    public ReadOptions WhereNot(string column, string value) => Filter(column, value, keeps: false);

    /// <summary>Reads what is usually called <paramref name="usualName"/> (birth, age, count, a field…) from the column with another name, or with a letter such as "C".</summary>
    public ReadOptions WithColumn(string usualName, string nameInFile) =>
        new(Settings.WithColumn(usualName, Require.Given(nameInFile)));

    /// <summary>Ignores a column, such as an id that is not a number.</summary>
    public ReadOptions WithoutColumn(string usualName) => new(Settings.WithColumn(usualName, null));

    /// <summary>Reads every cell or heading that says <paramref name="label"/>, in any letter case, as if it said the other.</summary>
    public ReadOptions Relabel(string label, string newLabel) =>
        Require.Given(label).Trim() is { Length: > 0 } old
            ? new(Settings with { NewLabels = Settings.NewLabels.SetItem(old, Require.Given(newLabel)) })
            : throw new ArgumentException("The label to replace is empty. Fill empty cells with ReadOptions.fillDown.");

    /// <summary>An empty cell of this column repeats the label above it, as in a pivot table.</summary>
    public ReadOptions FillDown(string column) =>
        new(Settings with { FilledDown = Settings.FilledDown.Add(Require.Given(column)) });

    /// <summary>The decimal mark, '.' or ',', for a file whose numbers do not show it.</summary>
    public ReadOptions WithDecimalMark(char mark) =>
        mark is '.' or ','
            ? new(Settings with { DecimalMark = mark })
            : throw new ArgumentException($"The decimal mark is '{mark}'. Give '.' or ','.");

    /// <summary>Reads a figure without the flag after it, as in "0.003 p", "12*" or "7 [e]".</summary>
    public ReadOptions IgnoreFlags() => new(Settings with { IgnoresFlags = true });

    /// <summary>The population's date: the one at which ages are given, and up to which lives were followed.</summary>
    public ReadOptions WithDate(double date) =>
        new(Settings with { Date = Require.Finite(date, "The date of a population") });

    /// <summary>Reads dates written as text as calendar dates, by the rule of <see cref="CalendarYears"/>.</summary>
    public ReadOptions WithCalendarDates(DateOrder order) => new(Settings with { Calendar = order });

    /// <summary>A life's end is a death where this column has one of these values, and otherwise a departure.</summary>
    public ReadOptions WithStatus(string column, params IEnumerable<string> deaths) =>
        deaths.ToArray() is { Length: > 0 } values
            ? new(
                Settings.WithColumn(ReadSettings.StatusName, Require.Given(column)) with
                {
                    DeathStatuses = [.. values],
                }
            )
            : throw new ArgumentException("No status means death. Give at least one value, such as \"1\".");

    /// <summary>Each life ends this long after its entry, and ages are those at entry. For days, give 365.25 units a year.</summary>
    public ReadOptions WithFollowUp(string column, double unitsPerYear) =>
        new(
            Settings.WithColumn(ReadSettings.FollowUpName, Require.Given(column)) with
            {
                FollowUpUnitsPerYear = Require.Positive(unitsPerYear, "The number of units of follow-up in a year"),
            }
        );

    /// <summary>Each row is one spell of a life, between the times in these two columns. The rows of a life share its id.</summary>
    public ReadOptions WithSpells(string start, string stop) =>
        new(
            Settings
                .WithColumn(ReadSettings.SpellStartName, Require.Given(start))
                .WithColumn(ReadSettings.SpellStopName, Require.Given(stop))
        );

    /// <summary>Reads a saved population that has been changed on purpose, without comparing it with its checksums.</summary>
    public ReadOptions AllowEdits() => new(Settings with { AllowsEdits = true });

    /// <summary>Leaves out the rows of a file of links that join a life to itself.</summary>
    public ReadOptions WithoutLoops() => new(Settings with { SkipsLoops = true });

    /// <summary>Stops the reading, with an <see cref="OperationCanceledException"/>, when the token is cancelled.</summary>
    public ReadOptions WithCancellation(CancellationToken token) => new(Settings with { Cancellation = token });

    /// <summary>What the years or numbers beside age stand for in a table of rates.</summary>
    public ReadOptions WithAxis(TableAxis axis) =>
        Enum.IsDefined(axis)
            ? new(Settings with { Axis = axis })
            : throw new ArgumentException($"There is no axis {axis}. Give a named one.");

    /// <summary>Adds up the rows of a pyramid that differ in this column, which holds subgroups such as regions.</summary>
    public ReadOptions AddUp(string column) =>
        new(Settings with { AddedUp = Settings.AddedUp.Add(Require.Given(column)) });

    private ReadOptions Filter(string column, string value, bool keeps) =>
        new(Settings with { Filters = Settings.Filters.Add((Require.Given(column), Require.Given(value), keeps)) });
}
