namespace PopSim.Core.Files;

/// <summary>A table's header. <c>Key</c> is the column that every row must fill, and <c>Titles</c> the lines above.</summary>
internal sealed record Header(ColumnName[] Columns, int Key, int Line, int LastLine, (int Line, string Text)[] Titles)
{
    public IEnumerable<string> Names => Columns.Select(name => name.Text);

    public bool IsMatrix => Columns.Skip(1).All(name => name.Text == "" || name.ClassPart is not null);

    /// <summary>Whether data starts under it.</summary>
    public bool HasData { get; init; }

    /// <summary>Whether the names are not in the file, whose data starts at <c>Line</c>.</summary>
    public bool IsImplied => LastLine < Line;
}

internal enum TableKind
{
    Lives,
    Links,
    Pyramid,
    Rates,
    Visits,
}

/// <summary>What marks a header: <c>KeyOf</c> gives the column that every row must fill, or -1.</summary>
internal sealed record HeaderRule(string Wanted, Func<ColumnName[], int> KeyOf)
{
    public const int LinesSearched = 200;

    public TableKind Kind
    {
        get => NamesImpliedBy is null ? field : TableKind.Links;
        init;
    }

    /// <summary>For links, which often have no header: the names that a first row implies, or null if it is not data.</summary>
    public Func<string[], string[]?>? NamesImpliedBy { get; init; }

    /// <summary>
    /// The first row that names the key and has data under it, since a title can mention the same word. Failing that
    /// the first that names the key, whose bad cells will then be refused.
    /// </summary>
    public Header? Find(RowSource source, ReadSettings settings)
    {
        (int Line, string[] Cells)[] rows =
        [
            .. from row in settings.Range.Cut(source).Texts().Take(LinesSearched + 1)
            where RowScreen.Filled(row.Cells) > 0 && !settings.SkippedLines.Contains(row.Line)
            select (row.Line, Array.ConvertAll(row.Cells, settings.Relabelled)),
        ];
        (int line, string[]? top) = rows.FirstOrDefault(row => !RowScreen.OpensComment(row.Cells[0]));
        if (top is not null && (NamesImpliedBy?.Invoke(top) ?? NoNames(top, settings)) is { } names)
            return new Header(ColumnName.Merge([names], settings.Range), 0, line, line - 1, []) { HasData = true };

        IEnumerable<Header> candidates = rows.Select((_, first) => At(rows, first, settings)).OfType<Header>();
        if (candidates.FirstOrDefault(header => header.HasData) is not { } found)
            return candidates.FirstOrDefault(header => header.Columns[header.Key].Text != "" || header.IsMatrix);

        // A header may be repeated down a table, and the rows above its repetition are not titles.
        return candidates.First(header => header.Names.SequenceEqual(found.Names)) with
        {
            HasData = true,
        };
    }

    public DataFileException NotFound(string path, ReadSettings settings, string? start) =>
        new(
            path,
            Say($"none of the first {LinesSearched} lines{(settings.Range == CellRange.All ? "" : " of its range")}")
                + $" is a header with {Wanted}{(start is null ? "" : $"; it starts with '{Brief(start)}'")}. "
                + "Give that column's name or letter to ReadOptions.column, or a ReadOptions.range that starts at the header"
                + (
                    Kind == TableKind.Rates ? "; or build the table with RateTable.ofAges."
                    : Kind == TableKind.Pyramid ? "; or build a Pyramid from its classes."
                    : "."
                )
        );

    private Header? At((int Line, string[] Cells)[] rows, int first, ReadSettings settings)
    {
        int last = first + settings.HeaderRows - 1;
        if (last >= rows.Length)
            return null;
        ColumnName[] columns = ColumnName.Merge([.. rows[first..(last + 1)].Select(row => row.Cells)], settings.Range);
        string[] cells = rows[last].Cells;
        int key = KeyOf(columns);
        bool isMetadata = key > 0 && cells[0].EndsWith(':');
        if (key < 0 || isMetadata || NoNames(cells, settings) is not null)
            return null;

        // A row of units may stand between a row of names and the data.
        string KeyIn(string[]? row) => row?.ElementAtOrDefault(key) ?? "";
        string[][] below =
        [
            .. rows.Skip(last + 1).Select(row => row.Cells).Where(row => !RowScreen.OpensComment(row[0])).Take(2),
        ];
        bool hasUnits = KeyIn(below.FirstOrDefault()) == "" && KeyIn(cells) != "" && RowScreen.Filled(cells) > 1;
        (int, string)[] titles = [.. rows[..first].Select(row => (row.Line, string.Join(' ', row.Cells)))];
        return new Header(columns, key, rows[first].Line, rows[last].Line, titles)
        {
            HasData =
                below.ElementAtOrDefault(hasUnits ? 1 : 0) is { } data
                && IsKey(KeyIn(data))
                && (
                    columns[key].Text != ""
                    || Kind is TableKind.Lives or TableKind.Links or TableKind.Visits
                    || data.Where((_, column) => column != key).Any(RowScreen.IsFigure)
                )
                && RowScreen.Fits(data.Length, RowScreen.Filled(data), columns),
        };
    }

    // Under a title that mentions age, a year is a heading.
    private bool IsKey(string cell) =>
        Kind switch
        {
            TableKind.Links => cell != "",
            TableKind.Lives or TableKind.Visits => cell.Any(char.IsAsciiDigit),
            _ => ClassLabel.IsTotal(cell) || (cell.Any(char.IsAsciiDigit) && ClassLabel.Parse(cell)?.IsYear != true),
        };

    // Where the key is named by its letter, a row that has a value there is data, and so its columns have no names.
    private string[]? NoNames(string[] row, ReadSettings settings)
    {
        string[] none = Array.ConvertAll(row, _ => "");
        string key = row.ElementAtOrDefault(KeyOf(ColumnName.Merge([none], settings.Range))) ?? "";
        bool isValue = key.TrimStart('-') is [>= '0' and <= '9', ..] || ClassLabel.Parse(key) is not null;
        return isValue && RowScreen.Filled(row) > 1 ? none : null;
    }
}
