using System.Text;

namespace PopSim.Core.Files;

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
    private bool? opensWithLabel;
    private bool matchedLast;
    private int matchCount;
    private int blanksUnderMatch;

    public int Column => column;

    public string Value => value;

    public bool HasMatched => matchCount > 0;

    /// <summary>The first values seen before any match.</summary>
    public IReadOnlyList<string> Others => others;

    public bool Matches(TableReader table, bool notesOthers = true)
    {
        Cell cell = table[column];
        bool matches = cell.Kind switch
        {
            CellKind.Error => throw table.Values.Bad(column, "", ""),
            _ when cell.IsUndecoded && !Ascii.IsValid(value) => throw table.Fault(
                $"{TextFile.UndecodedProblem}.",
                column
            ),
            CellKind.Truth => cell.Truth == truth,
            CellKind.Whole when Math.Abs(cell.Number) > 9e15 => cell.ToString() == value,
            CellKind.Whole or CellKind.Number => number?.Equals(cell.Number) == true,
            CellKind.Date => cell.Date
                == (date ??= WrittenDates.Parse(value, table.Settings.Calendar ?? DateOrder.YearFirst)),
            _ => MatchesText(cell.Text, table.Values.IsOwnFile ? value : value.AsSpan().Trim()),
        };
        opensWithLabel ??= !cell.IsBlank;
        if (matchedLast && cell.IsBlank && !ClassLabel.IsTotal(table[Math.Max(table.Header.Key, 0)].ToString()))
            blanksUnderMatch++;
        matchedLast = matches;
        matchCount += matches ? 1 : 0;
        if (notesOthers && !HasMatched && others.Count < ValuesListed && !others.Contains(cell.ToString()))
            others.Add(cell.ToString());
        return matches;
    }

    /// <summary>Refuses a value that no row has, and one that may also hold for the empty cells under it.</summary>
    public void Finish(TableReader table, bool knowsBlanks)
    {
        string name = table.Columns.NameOf(column);

        // Among lives an empty cell is common, so there only a label that never comes without one is in doubt.
        bool isWrittenOnce = opensWithLabel == true && blanksUnderMatch >= (table.IsByAge ? 1 : matchCount);
        if (!HasMatched || (isWrittenOnce && !knowsBlanks))
            throw new DataFileException(
                table.Path,
                HasMatched
                    ? $"there are empty cells under '{value}'. If they repeat it, use ReadOptions.fillDown \"{name}\"; if not, leave their rows out with ReadOptions.whereNot \"{name}\" \"\"."
                    : $"no row has '{value}', only {QuotedFirst(others)}. Give one of those, or remove the option.",
                column: name
            );
    }

    // Once a column has a gap, pandas writes its 1 as 1.0. The year 1959+ is the one after a change of borders.
    private bool MatchesText(ReadOnlySpan<char> text, ReadOnlySpan<char> trimmed) =>
        text.Equals(value, StringComparison.OrdinalIgnoreCase)
        || text.Equals(trimmed, StringComparison.OrdinalIgnoreCase)
        || (text is [.. var whole, '.', '0'] && whole.SequenceEqual(value))
        || (isFlag && number is not null && Numerals.Parse(text, '.') == number)
        || (text is [_, _, _, _, '+'] && number >= 1000 && text[..4].SequenceEqual(value));
}
