namespace PopSim;

/// <summary>Tests one column for a value that the user wrote as text, and remembers what else the column holds.</summary>
/// <param name="column">The column.</param>
/// <param name="value">The value.</param>
/// <param name="isFlag">Whether 01 and 1.00 are 1, as they are not among codes of places or diseases.</param>
internal sealed class RowFilter(int column, string value, bool isFlag = false)
{
    private const int ValuesListed = 31;

    private readonly double? number = Numerals.Parse(value, '.');
    private readonly bool? truth = Spellings.Truth(value);
    private readonly List<string> others = [];
    private DateTime? date;

    public int Column => column;

    public string Value => value;

    public bool HasMatched { get; private set; }

    /// <summary>The first values seen before any match.</summary>
    public IReadOnlyList<string> Others => others;

    public bool Matches(TableReader table, bool notesOthers = true)
    {
        Cell cell = table[column];
        bool matches = cell.Kind switch
        {
            CellKind.Error => throw table.Values.Bad(column, "", ""),
            CellKind.Truth => cell.Truth == truth,
            CellKind.Whole when Math.Abs(cell.Number) > 9e15 => cell.ToString() == value,
            CellKind.Whole or CellKind.Number => number?.Equals(cell.Number) == true,
            CellKind.Date => cell.Date
                == (date ??= CalendarYears.Parse(value, table.Settings.Calendar ?? DateOrder.YearFirst)),
            _ => MatchesText(cell.Text, table.Values.IsOwnFile ? value : value.AsSpan().Trim()),
        };
        HasMatched |= matches;
        if (
            notesOthers
            && !HasMatched
            && others.Count < ValuesListed
            && cell.ToString() is var text
            && !others.Contains(text)
        )
            others.Add(text);
        return matches;
    }

    // Once a column has a gap, pandas writes its 1 as 1.0.
    private bool MatchesText(ReadOnlySpan<char> text, ReadOnlySpan<char> trimmed) =>
        text.Equals(value, StringComparison.OrdinalIgnoreCase)
        || text.Equals(trimmed, StringComparison.OrdinalIgnoreCase)
        || (text is [.. var whole, '.', '0'] && whole.SequenceEqual(value))
        || (isFlag && number is not null && Numerals.Parse(text, '.') == number)
        || BorderChange.IsAfter(text, value);
}
