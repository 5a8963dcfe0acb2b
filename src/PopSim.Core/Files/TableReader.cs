namespace PopSim;

/// <summary>The data rows of any table on disk, with columns found by name and cells read by type.</summary>
internal sealed class TableReader : IDisposable
{
    public const int LongestCell = 1 << 16;

    private readonly Func<RowSource> open;
    private readonly RowSource rows;
    private readonly ReadSettings settings;
    private readonly (int Column, string Value)[] filters;
    private readonly HashSet<int> numberColumns = [];
    private char? mark;
    private bool hasSearchedForMark;

    public TableReader(string path, ReadSettings settings, HeaderRule rule)
    {
        (Path, this.settings) = (path, settings);
        byte[] magic = new byte[4];
        using (FileStream file = TextFile.Shared(path))
            file.ReadAtLeast(magic, 4, throwOnEndOfStream: false);
        open = magic switch
        {
            [0x50, 0x4B, 3, 4] or [0xD0, 0xCF, 0x11, 0xE0] => Workbook.Open(
                path,
                rule,
                settings.Sheet,
                isZip: magic[0] == 0x50
            ),
            [0x50, 0x41, 0x52, 0x31] => () => new ListedRows(ParquetFile.Rows(path), '.'),
            _ => TextFile.Open(path, rule),
        };
        rows = open();
        try
        {
            rows.MoveNext();
            Header = Array.ConvertAll(rows.ToArray(), name => Cells.IsGuarded(name) ? name[1..] : name);
            mark = rows.FixedMark ?? settings.DecimalMark;
            filters =
            [
                .. settings.Filters.Select(filter =>
                    (Find([Names.Plain(filter.Column)]) ?? throw NoColumn(filter.Column), filter.Value)
                ),
            ];
        }
        catch
        {
            rows.Dispose();
            throw;
        }
    }

    public string Path { get; }

    public string[] Header { get; }

    public int Line => rows.Line;

    /// <summary>The column under the first of its usual names that the file has, or under the one given in the options.</summary>
    public int? Optional(params string[] usual) =>
        Find(settings.NamesOf(usual))
        ?? (settings.Columns.GetValueOrDefault(Names.Plain(usual[0])) is { } given ? throw NoColumn(given) : null);

    public int Required(params string[] usual) => Optional(usual) ?? throw NoColumn(usual[0]);

    /// <summary>Says that the column holds numbers, so that it may show which decimal mark the file uses.</summary>
    public int? Numeric(int? column)
    {
        if (column is { } index)
            numberColumns.Add(index);
        return column;
    }

    public bool MoveNext()
    {
        while (rows.MoveNext())
        {
            int filled = rows.Count;
            while (filled > 0 && rows[filled - 1].Trim().TrimEnd('\u001A').IsEmpty)
                filled--;
            if (
                filled == 0
                || (rows[0].StartsWith('#') && (rows.Count != Header.Length || (filled == 1 && Header.Length > 1)))
            )
                continue;
            if (filled > Header.Length || rows.Count < Array.FindLastIndex(Header, name => name.Length > 0) + 1)
            {
                throw Fault(
                    Say(
                        $"the row has {rows.Count} cells, and the header {Header.Length}. Remove notes from among and under the data, "
                    ) + "and put quotes around a cell that holds the separator."
                );
            }
            if (
                filters.Length == 0
                || filters.All(filter => Cell(filter.Column).Equals(filter.Value, StringComparison.OrdinalIgnoreCase))
            )
                return true;
        }
        return false;
    }

    public ReadOnlySpan<char> Cell(int column) =>
        rows[column] is { Length: <= LongestCell } cell
            ? cell.Trim()
            : throw Fault(
                Say($"the cell is over the limit of {LongestCell:N0} characters. Look for a quote that is not closed."),
                column
            );

    public bool IsMissing(int? column) =>
        column is null || (Cells.IsMissing(Cell(column.Value)) && !Cells.IsGuarded(rows[column.Value]));

    public string Text(int column) =>
        Cell(column) is var cell && Cells.IsGuarded(rows[column]) ? rows[column][1..].ToString() : cell.ToString();

    public bool Truth(int column) =>
        Cells.Truth(Cell(column)) ?? throw Bad(column, "true or false", "Write TRUE or FALSE");

    public double Number(int column) => TryNumber(column) ?? throw NotANumber(column);

    public double? TryNumber(int column)
    {
        ReadOnlySpan<char> cell = Cell(column);
        if (
            mark is null
            && cell.ContainsAny('.', ',')
            && (mark = Numerals.MarkShownBy(cell) ?? SearchForMark()) is null
        )
            return rows.UsualMark == '.' && !cell.Contains(',') ? Numerals.Parse(cell, '.') : null;
        return Numerals.Parse(cell, mark ?? '.');
    }

    public DataFileException NotANumber(int column) =>
        (Numerals.Parse(Cell(column), '.'), Numerals.Parse(Cell(column), ',')) switch
        {
            (null, null) => Bad(column, "a number", "Correct it"),
            _ when mark is null => Bad(
                column,
                "clear, as its mark could be a decimal one or a thousands one",
                "Give the decimal mark in the options"
            ),
            _ => Bad(
                column,
                $"a number with the decimal mark '{mark}', which the file uses",
                "Use one mark throughout"
            ),
        };

    public long Whole(int column, long least, long most) =>
        (
            long.TryParse(Cell(column), System.Globalization.CultureInfo.InvariantCulture, out long exact) ? exact
            : TryNumber(column) is { } number && double.IsInteger(number) && Math.Abs(number) < 9e15 ? (long?)number
            : null
        )
            is { } value
        && least <= value
        && value <= most
            ? value
            : throw Bad(
                column,
                Say($"a whole number from {least} to {most}"),
                "Correct it, or leave the column out in the options"
            );

    public DataFileException Bad(int column, string wanted, string cure) =>
        Fault(
            IsMissing(column)
                ? $"the value is missing ('{Cell(column)}'). Fill it in."
                : $"'{Brief(Cell(column).ToString())}' is not {wanted}. {cure}.",
            column
        );

    public DataFileException Fault(string problem, int? column = null) =>
        new(Path, problem, Line, column is { } index ? Header[index] : null);

    public void Dispose() => rows.Dispose();

    private int? Find(string[] names)
    {
        foreach (string name in names)
        {
            int[] found = [.. Enumerable.Range(0, Header.Length).Where(column => Names.Plain(Header[column]) == name)];
            if (found.Length > 1)
                throw new DataFileException(
                    Path,
                    $"the columns {Quoted(found.Select(column => Header[column]))} have one name. Rename all but one."
                );
            if (found.Length == 1)
                return found[0];
        }
        return null;
    }

    private DataFileException NoColumn(string name) =>
        new(
            Path,
            $"it has no column '{name}', only {Quoted(Header.Take(30).Select(Brief))}. Add one, or name the column in the options."
        );

    // 1,234 and 1.234 can each be read two ways, so the first number in the file that cannot decides.
    private char? SearchForMark()
    {
        if (hasSearchedForMark)
            return null;
        hasSearchedForMark = true;
        using RowSource again = open();
        for (again.MoveNext(); again.MoveNext(); )
        {
            foreach (int column in numberColumns)
            {
                if (
                    column < again.Count
                    && again[column].Trim() is var cell
                    && cell.ContainsAny('.', ',')
                    && Numerals.MarkShownBy(cell) is { } shown
                )
                    return shown;
            }
        }
        return null;
    }
}
