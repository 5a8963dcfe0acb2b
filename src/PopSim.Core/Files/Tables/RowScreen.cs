namespace PopSim.Core.Files;

/// <summary>Tells the rows of data in a file that people have laid out from blank rows, comments and notes.</summary>
internal sealed class RowScreen(TableReader table)
{
    private readonly ColumnName[] header = table.Header.Columns;
    private bool hasSeenData;
    private DataFileException? noteAfterData;

    public static bool OpensComment(ReadOnlySpan<char> cell) => cell is ['#' or '%', ..] && !Spellings.IsMissing(cell);

    /// <summary>The cells up to the last that is not empty.</summary>
    public static int Filled(string[] cells) => Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;

    /// <summary>Whether a row has a cell for each named column, and nothing beyond the header.</summary>
    public static bool Fits(int count, int filled, ColumnName[] header) =>
        filled <= header.Length && (count >= header.Length || header.Skip(count).All(name => name.Parts.Length == 0));

    public static bool IsFigure(string text) =>
        ".,".Any(mark => Numerals.Parse(Numerals.WithoutFlag(text), mark) is not (null or double.NaN))
        || WrittenDates.CouldBeDate(text);

    public bool IsBlankOrComment(RowSource row)
    {
        if (Filled(row) == 0)
            return true;
        if (!OpensComment(row[0].Text))
            return false;

        // A reference such as #17 starts a row of data, and so does any mark in a whole row of figures.
        string first = row[0].ToString();
        bool isProse =
            first.Any(char.IsWhiteSpace) || !Texts(row).Any(text => text.Any(char.IsAsciiDigit)) || first.Length == 1;
        bool isWhole = row.Count == header.Length && table.File.Separators != " " && Texts(row).Skip(1).Any(IsFigure);
        if (isProse && !isWhole)
            table.Log.Skip("comments", row.Line);
        return isProse && !isWhole;
    }

    /// <summary>False for a note above or below the data of a table by age. Any other row that is not whole is refused.</summary>
    public bool IsData(RowSource row)
    {
        if (table.IsByAge && IsNote(row))
        {
            SkipNote(row);
            return false;
        }
        if (noteAfterData is not null)
            throw noteAfterData;
        if (row.Defect is { } defect)
            throw table.Fault($"{defect}. {table.HowToLeaveOut}.");
        if (row.Count != header.Length && !Fits(row.Count, Filled(row), header))
            throw table.Fault(
                Say($"the row has {row.Count} cells, and the header {header.Length}. Give it a cell for each column, ")
                    + $"with quotes around one that holds the separator. {table.HowToLeaveOut}."
            );
        return hasSeenData = true;
    }

    private static int Filled(RowSource row)
    {
        int filled = row.Count;
        while (filled > 0 && row[filled - 1].IsBlank)
            filled--;
        return filled;
    }

    private static IEnumerable<string> Texts(RowSource row) =>
        Enumerable.Range(0, row.Count).Select(column => row[column].ToString());

    private bool IsNote(RowSource row) =>
        row.Defect is null
            ? ClassLabel.Parse(table[table.Header.Key].ToString()) is null
                && !Enumerable.Range(0, row.Count).Any(HoldsValue)
            : !row[0].Text.Contains(table.File.Separators![0]);

    // A count that cannot be read still stands for people.
    private bool HoldsValue(int column) =>
        table[column].Kind == CellKind.Error
        || IsFigure(table[column].ToString())
        || (
            table.Kind == TableKind.Pyramid
            && table.Values.NumericColumns.Contains(column)
            && table[column].Text is [>= '0' and <= '9' or '<', ..]
        );

    private void SkipNote(RowSource row)
    {
        table.Log.Skip("notes", row.Line);
        string note = Brief(string.Join(' ', Texts(row)));
        if (!hasSeenData && Texts(row).Zip(header).Skip(1).Any(pair => pair.First != "" && pair.Second.Text == ""))
            throw table.Fault(
                Say(
                    $"'{note}' names columns that the header does not. Take it in with ReadOptions.headerRows {table.Settings.HeaderRows + 1}. "
                ) + $"{table.HowToLeaveOut}."
            );

        // Between rows of data it would be the heading of a section, which must not be added to the one before.
        if (hasSeenData)
            noteAfterData ??= table.Fault($"'{note}' stands between rows of data. {table.HowToLeaveOut}.");
    }
}
