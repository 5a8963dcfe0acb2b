namespace PopSim;

/// <summary>A table's header. <c>Key</c> is the column that every row must fill, and <c>Titles</c> the lines above.</summary>
internal sealed record Header(ColumnName[] Columns, int Key, int Line, int LastLine, (int Line, string Text)[] Titles)
{
    /// <summary>How sure it is: 2 with data under it, 1 with the right names only, 0 by its place in a range.</summary>
    public int Evidence { get; init; }

    /// <summary>Whether the names are not in the file, whose data starts at <c>Line</c>.</summary>
    public bool IsImplied => LastLine < Line;
}

/// <summary>What marks a header: <c>KeyOf</c> gives the column that every row must fill, or -1.</summary>
internal sealed record HeaderRule(string Wanted, Func<ColumnName[], int> KeyOf)
{
    public const int LinesSearched = 200;

    /// <summary>For a kind of file that often has no header: the names that its first row implies, or null if that is not data.</summary>
    public Func<string[], string[]?>? NamesImpliedBy { get; init; }

    /// <summary>
    /// The first row that looks like a header and has data under it, since a title can mention the same words.
    /// Failing that the first that looks like one, whose bad cells will then be named; or the top of a given range.
    /// </summary>
    public Header? Find(RowSource source, ReadSettings settings, bool needsEqualWidth = false)
    {
        (int Line, string[] Cells)[] rows =
        [
            .. settings
                .Range.Cut(source)
                .Texts()
                .Take(LinesSearched + 1)
                .Where(row => row.Cells.Any(cell => cell.Length > 0) && !settings.SkippedLines.Contains(row.Line)),
        ];
        (int line, string[]? opening) = rows.FirstOrDefault(row => !row.Cells[0].StartsWith('#'));
        if (opening is not null && NamesImpliedBy?.Invoke(opening) is { } names)
            return new Header(ColumnName.Merge([names]), 0, line, line - 1, []) { Evidence = 2 };
        Header? best = null;
        for (int first = 0; first + settings.HeaderRows <= rows.Length && best?.Evidence != 2; first++)
        {
            int end = first + settings.HeaderRows;
            ColumnName[] columns = ColumnName.Merge([.. rows[first..end].Select(row => row.Cells)]);
            int key = KeyOf(columns);
            bool opensRange = first == 0 && settings.Range.FirstRow is not null;
            if ((key < 0 && !opensRange) || !CanBeHeader(rows[end - 1].Cells, Math.Max(key, 0)))
                continue;
            if (needsEqualWidth && end < rows.Length && rows[end].Cells.Length != columns.Length)
                continue;
            int evidence =
                key < 0 ? 0
                : HasData(rows[end - 1].Cells, rows[end..], key) ? 2
                : 1;
            if (best is not null && evidence <= best.Evidence)
                continue;
            (int, string)[] titles = [.. rows[..first].Select(row => (row.Line, string.Join(' ', row.Cells)))];
            best = new Header(columns, Math.Max(key, 0), rows[first].Line, rows[end - 1].Line, titles)
            {
                Evidence = evidence,
            };
        }
        return best;
    }

    public DataFileException NotFound(string path, ReadSettings settings, string? start) =>
        new(
            path,
            Say(
                $"none of the first {LinesSearched} lines{(settings.Range == CellRange.All ? "" : " of its range")} is a header with {Wanted}"
            )
                + (start is null ? ". " : $"; it starts with '{Brief(start)}'. ")
                + "Name that column with ReadOptions.column, or give a ReadOptions.range that starts at the header."
        );

    // Neither data, nor a line of metadata such as "Axis name:, Age".
    private static bool CanBeHeader(string[] cells, int key) =>
        !(key < cells.Length && IsFigure(cells[key]))
        && !IsWithheldFigure(cells, key)
        && !(key > 0 && cells[0].EndsWith(':'));

    private static bool IsFigure(string cell) =>
        cell is [>= '0' and <= '9' or '-' or '<', ..] && !cell.Any(char.IsLetter);

    // Actuaries head their ages x, and statistical offices write x for a figure that they withhold.
    private static bool IsWithheldFigure(string[] cells, int column) =>
        cells.ElementAtOrDefault(column) is "x" or "X" && cells.Take(column).Any(IsFigure);

    private static bool IsSpelledMissing(string[] cells, int column) =>
        cells.ElementAtOrDefault(column) is { Length: > 0 } cell && Spellings.IsMissing(cell);

    private static int Filled(string[] cells) => cells.Count(cell => cell.Length > 0);

    // A row that names a key itself is the true header under a title. Under a row as full as itself, and with no figure
    // below that name, it is data.
    private bool HasData(string[] header, (int Line, string[] Cells)[] below, int key)
    {
        string[][] rows = [.. below.Take(3).Select(row => row.Cells)];

        // A missing key may be metadata. If the header comes again further down, it is data that must not pass for a title.
        if (rows is [var top, ..] && IsSpelledMissing(top, key))
            return below.Any(row => row.Cells.SequenceEqual(header));

        // A row of units, with nothing in the key's column, may come first.
        int first =
            rows is [var units, ..] && units.Length <= header.Length && units.ElementAtOrDefault(key) is "" ? 1 : 0;
        if (
            rows.ElementAtOrDefault(first) is not { } cells
            || cells.ElementAtOrDefault(key)?.Any(char.IsAsciiDigit) != true
        )
            return false;
        int ownKey = KeyOf(ColumnName.Merge([cells]));
        if (ownKey < 0 || IsWithheldFigure(cells, ownKey))
            return true;
        bool headsFigures =
            rows.ElementAtOrDefault(first + 1)?.ElementAtOrDefault(ownKey) is { } under
            && (IsFigure(under) || ClassLabel.Parse(under) is not null);
        return IsFigure(cells[key]) && Filled(header) >= Filled(cells) && !headsFigures;
    }
}
