using System.Collections.Immutable;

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

/// <summary>Answers to what a file cannot say for itself. Immutable: each method returns new options.</summary>
public sealed class ReadOptions
{
    private ReadOptions(ReadSettings settings) => Settings = settings;

    /// <summary>No answers given.</summary>
    public static ReadOptions Default { get; } = new(new ReadSettings());

    internal ReadSettings Settings { get; }

    /// <summary>The population's date: the one at which ages are given, and up to which lives were followed.</summary>
    public ReadOptions WithDate(double date) =>
        new(Settings with { Date = Require.Finite(date, "The date of a population") });

    /// <summary>Reads what is usually called <paramref name="usualName"/> (birth, age, count, a field…) from another column.</summary>
    public ReadOptions WithColumn(string usualName, string nameInFile) =>
        new(Settings with { Columns = Settings.Columns.SetItem(Names.Plain(usualName), Require.Given(nameInFile)) });

    /// <summary>Ignores a column, such as an id that is not a number.</summary>
    public ReadOptions WithoutColumn(string usualName) =>
        new(Settings with { Columns = Settings.Columns.SetItem(Names.Plain(usualName), null) });

    /// <summary>Reads birth, entry and death as calendar dates, by the rule of <see cref="CalendarYears"/>.</summary>
    public ReadOptions WithCalendarDates(DateOrder order) => new(Settings with { Calendar = order });

    /// <summary>The decimal mark, '.' or ',', for a file whose numbers do not show it.</summary>
    public ReadOptions WithDecimalMark(char mark) =>
        new(
            Settings with
            {
                DecimalMark = mark is '.' or ','
                    ? mark
                    : throw new ArgumentException($"The decimal mark is '{mark}'. Give '.' or ','."),
            }
        );

    /// <summary>The sheet of a workbook to read.</summary>
    public ReadOptions WithSheet(string name) => new(Settings with { Sheet = Require.Given(name) });

    /// <summary>Keeps only the rows with this text in this column, in any letter case.</summary>
    public ReadOptions Where(string column, string value) =>
        new(Settings with { Filters = Settings.Filters.Add((column, value)) });
}

internal sealed record ReadSettings
{
    public double? Date { get; init; }

    public ImmutableDictionary<string, string?> Columns { get; init; } = [];

    public DateOrder? Calendar { get; init; }

    public char? DecimalMark { get; init; }

    public string? Sheet { get; init; }

    public ImmutableList<(string Column, string Value)> Filters { get; init; } = [];

    /// <summary>The plain names under which a column may appear, the most wanted first.</summary>
    public string[] NamesOf(params string[] usual) =>
        Columns.TryGetValue(Names.Plain(usual[0]), out string? given)
            ? (given is null ? [] : [Names.Plain(given)])
            : Array.ConvertAll(usual, Names.Plain);
}
