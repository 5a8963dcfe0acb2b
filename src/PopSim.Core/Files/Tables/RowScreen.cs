namespace PopSim;

/// <summary>Tells the rows of data in a file that people have laid out from blank rows, comments and notes.</summary>
/// <param name="table">The table.</param>
/// <param name="skipsNotes">Whether a row with no age and no figure, above or below all the data, is a note.</param>
internal sealed class RowScreen(TableReader table, bool skipsNotes)
{
    private readonly int width = table.Header.Columns.Length;
    private readonly int namedWidth = Array.FindLastIndex(table.Header.Columns, name => name.Parts.Length > 0) + 1;
    private readonly int key = table.Header.Key;
    private bool hasSeenData;
    private bool dataHasHashes;
    private DataFileException? noteAfterData;

    /// <summary>False for a row that holds no data, which is logged unless it is blank.</summary>
    public bool MayBeData(RowSource row)
    {
        int filled = Filled(row);
        if (filled == 0)
            return false;
        if (row[0].Text.StartsWith('#') && IsComment(row, filled))
        {
            table.Log.Skip("comments", row.Line);
            return false;
        }
        if (!skipsNotes || !IsNote(row))
            return true;
        table.Log.Skip("notes", row.Line);

        // Between rows of data it would be the heading of a section, which must not be added to the one before.
        if (hasSeenData)
            noteAfterData ??= table.Fault(
                $"'{Brief(string.Join(' ', Texts(row)))}' stands between rows of data. {table.HowToLeaveOut}."
            );
        return false;
    }

    public void RequireData(RowSource row)
    {
        if (noteAfterData is not null)
            throw noteAfterData;
        if (row.Defect is { } defect)
            throw table.Fault($"{defect}. {table.HowToLeaveOut}.");
        if (row.Count < namedWidth || (row.Count > width && Filled(row) > width))
            throw table.Fault(
                Say(
                    $"the row has {row.Count} cells, and the header {width}. Give it a cell for each column, with quotes around one that holds the separator. "
                ) + $"{table.HowToLeaveOut}."
            );
        hasSeenData = true;
        dataHasHashes |= row[0].Text.StartsWith('#');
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

    // A reference such as #17 starts a row of data, even one of the wrong width.
    private bool IsComment(RowSource row, int filled)
    {
        string first = row[0].ToString();
        if (Spellings.IsMissing(first))
            return false;
        bool isProse = first.Any(char.IsWhiteSpace) && first.Any(char.IsLetter);
        if (filled == 1 && row.Defect is null)
            return isProse || (width > 1 && !dataHasHashes);
        isProse |= table.File.Separators == " " && first.TrimStart('#').Length == 0;
        if (row.Count == width && row.Defect is null)
            return isProse && !Texts(row).Skip(1).Any(IsFigure);
        return isProse || !Texts(row).Any(text => text.Any(char.IsAsciiDigit));
    }

    private bool IsNote(RowSource row)
    {
        if (
            key < row.Count
            && row[key].ToString() is var age
            && (ClassLabel.Parse(age) is not null || AgeColumn.IsTotal(age))
        )
            return false;
        if (row.Defect is not null)
            return !row[0].Text.Contains(table.File.Separators![0]);
        return !Enumerable.Range(0, row.Count).Any(column => row[column].Kind == CellKind.Error)
            && !Texts(row).Any(IsFigure);
    }

    private static bool IsFigure(string text) =>
        (Numerals.Parse(Numerals.WithoutFlag(text), '.') ?? Numerals.Parse(Numerals.WithoutFlag(text), ','))
            is not (null or double.NaN)
        || CalendarYears.CouldBeDate(text);
}
