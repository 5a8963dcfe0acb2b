namespace PopSim;

/// <summary>The rows of data in any table on disk. Find every column in use before reading the first row.</summary>
internal sealed class TableReader : IDisposable
{
    private readonly RowScreen? screen;
    private readonly RowFilter[] kept;
    private readonly RowFilter[] leftOut;
    private readonly HeaderRule rule;
    private readonly bool skipsNotes;
    private int[] inspected = [];
    private RowSource? rows;
    private bool hasData;

    public TableReader(string path, ReadSettings settings, HeaderRule rule, bool skipsNotes, TableFile? located = null)
    {
        this.rule = rule;
        this.skipsNotes = skipsNotes;
        Path = path;
        Settings = settings;
        Log = new ReadLog(path);
        File = located ?? TableFile.Open(path, settings, rule, Log);
        Columns = new ColumnFinder(path, Header.Columns, settings);
        Values = new CellValues(this);
        screen = File.HasOnlyData ? null : new RowScreen(this, skipsNotes);
        kept = Filters(keeps: true);
        leftOut = Filters(keeps: false);
        foreach ((int line, _) in Header.Titles)
            Log.Skip("lines above the header", line);
        if (settings.Range != CellRange.All)
            Log.Note("Cells outside the range were not read");
    }

    public string Path { get; }

    public ReadSettings Settings { get; }

    public TableFile File { get; }

    public Header Header => File.Header;

    public ColumnFinder Columns { get; }

    /// <summary>The current row's cells, as the types wanted.</summary>
    public CellValues Values { get; }

    public ReadLog Log { get; }

    public int Line => rows?.Line ?? 0;

    /// <summary>The cells in the current row, which may stop short of a header's unnamed columns.</summary>
    public int Width => rows!.Count;

    /// <summary>Whether the options have left out a row so far.</summary>
    public bool HasLeftOutRows { get; private set; }

    /// <summary>Hears of every row of data, even those that a filter then leaves out.</summary>
    public Action? RowSeen { get; set; }

    /// <summary>The cure for a row that is not data.</summary>
    public string HowToLeaveOut =>
        Say($"If the row is not data, leave it out with ReadOptions.skipRows [ {Line} ]")
        + (
            hasData && screen is not null
                ? Say($", or end the table above it with ReadOptions.range \"{Header.Line}:{Line - 1}\"")
                : ""
        );

    public Cell this[int column]
    {
        [MethodImpl(AggressiveInlining)]
        get => File.HasOnlyData && !Values.IsOwnFile ? rows![column].Trimmed() : rows![column];
    }

    /// <summary>Columns to look at, though their values are not taken.</summary>
    public void AlsoDecode(int[] columns) => inspected = columns;

    public bool MoveNext()
    {
        rows ??= File.Rows(Columns.Used.Union(inspected));
        while (rows.MoveNext())
        {
            Settings.Cancellation.ThrowIfCancellationRequested();
            if (IsWanted(rows))
                return hasData = true;
        }
        RequireFiltersMatched();
        return false;
    }

    /// <summary>A separate pass over one column, unfiltered, for what one cell cannot settle. Missing cells are null.</summary>
    public IEnumerable<string?> Scan(int column)
    {
        using RowSource again = File.Rows([column]);
        while (again.MoveNext())
        {
            if (column < again.Count && again.Defect is null && !Settings.SkippedLines.Contains(again.Line))
                yield return again[column].Kind == CellKind.Missing ? null : again[column].ToString();
        }
    }

    /// <summary>A separate reader of the same rows, for what only the rows that are kept can settle.</summary>
    public TableReader Again()
    {
        var again = new TableReader(Path, Settings, rule, skipsNotes, File);
        foreach (int column in Values.NumericColumns)
            again.Values.Numeric(column);
        return again;
    }

    public DataFileException Fault(string problem, int? column = null) =>
        new(Path, problem, Line, column is { } index ? Columns.NameOf(index) : null);

    public ReadReport Report() =>
        new()
        {
            Path = Path,
            Format = File.Format,
            HeaderLine = Header.Line,
            Header = [.. Header.Columns.Select(name => name.Text)],
            Axes = [.. Log.Axes],
            ColumnsUsed = [.. Columns.Used.Select(Columns.NameOf)],
            ColumnsSkipped = [.. Columns.Unused.Select(Columns.NameOf)],
            RowsSkipped = [.. Log.RowsSkipped],
            Notes = [.. Log.Notes],
            Warnings = Log.Warnings,
            RunWarning = Log.RunWarning,
        };

    public void Dispose() => rows?.Dispose();

    private RowFilter[] Filters(bool keeps) =>
        [
            .. Settings
                .Filters.Where(filter => filter.Keeps == keeps)
                .Select(filter => new RowFilter(Columns.Named(filter.Column), filter.Value)),
        ];

    private bool IsWanted(RowSource row)
    {
        if (!Settings.SkippedLines.IsEmpty && Settings.SkippedLines.Contains(Line))
            return Skip("rows named by skipRows");
        bool isLeftOut = Matching(leftOut, row) > 0;
        if (!isLeftOut && screen?.MayBeData(row) == false)
            return false;
        if (!isLeftOut)
            screen?.RequireData(row);
        if (row.Count >= Header.Columns.Length || !isLeftOut)
            RowSeen?.Invoke();
        bool isKept = Matching(kept, row) == kept.Length;
        if (skipsNotes && !isLeftOut)
            WarnOfBlankLabels();
        return (isKept && !isLeftOut) || Skip("rows left out by where or whereNot");
    }

    // Every filter sees every row, so that each can tell whether its own value is anywhere in the file.
    private int Matching(RowFilter[] filters, RowSource row)
    {
        int count = 0;
        foreach (RowFilter filter in filters)
            count += filter.Column < row.Count && filter.Matches(this) ? 1 : 0;
        return count;
    }

    // A pivot table writes each label once, in the first of its rows.
    private void WarnOfBlankLabels()
    {
        foreach (RowFilter filter in kept.Concat(leftOut))
        {
            if (filter.Value.Length > 0 && filter.HasMatched && filter.Column < Width && this[filter.Column].IsBlank)
                Log.Warn(
                    "blank labels",
                    $"'{Columns.NameOf(filter.Column)}' has empty cells, which were not taken as '{filter.Value}'. If they repeat the cell above, fill them in."
                );
        }
    }

    private bool Skip(string reason)
    {
        Log.Skip(reason, Line);
        HasLeftOutRows = true;
        return false;
    }

    private void RequireFiltersMatched()
    {
        if (kept.Concat(leftOut).FirstOrDefault(filter => !filter.HasMatched) is { } idle)
            throw new DataFileException(
                Path,
                $"no row has '{idle.Value}', only {QuotedFirst(idle.Others)}. Give one of those, or remove the option.",
                column: Columns.NameOf(idle.Column)
            );
        if (!hasData && !Settings.Filters.IsEmpty)
            throw new DataFileException(
                Path,
                $"no row passes all of {string.Join(", ", Settings.Filters.Select(filter => $"'{filter.Column}' {(filter.Keeps ? "is" : "is not")} '{filter.Value}'"))}. Remove one of them."
            );
    }
}
