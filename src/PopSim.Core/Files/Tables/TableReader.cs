namespace PopSim.Core.Files;

/// <summary>The rows of data in any table on disk. Find every column in use before reading the first row.</summary>
internal sealed class TableReader : IDisposable
{
    private readonly RowScreen? screen;
    private readonly LabelEdits? edits;
    private readonly RowFilter[] kept;
    private readonly RowFilter[] leftOut;
    private readonly HeaderRule rule;
    private readonly bool isFirstPass;
    private int[] inspected = [];
    private RowSource? rows;
    private int width;
    private int lastLine;

    public TableReader(string path, ReadSettings settings, HeaderRule rule, TableFile? located = null)
    {
        this.rule = rule;
        isFirstPass = located is null;
        Path = path;
        Settings = settings;
        Log = new ReadLog(path);
        settings.RefuseIdle(path, Kind);
        File = located ?? TableFile.Open(path, settings, rule, Log);
        Columns = new ColumnFinder(path, Header.Columns, settings);
        Values = new CellValues(this);
        screen = File.HasOnlyData ? null : new RowScreen(this);
        edits = settings.NewLabels.IsEmpty && settings.FilledDown.IsEmpty ? null : new LabelEdits(this);
        kept = Filters(keeps: true);
        leftOut = Filters(keeps: false);
        foreach ((int line, _) in Header.Titles)
            Log.Skip("lines above the header", line);
    }

    public TableKind Kind => rule.Kind;

    public bool IsByAge => Kind is TableKind.Pyramid or TableKind.Rates;

    public string Path { get; }

    public ReadSettings Settings { get; }

    public TableFile File { get; }

    public Header Header => File.Header;

    public ColumnFinder Columns { get; }

    /// <summary>The current row's cells, as the types wanted.</summary>
    public CellValues Values { get; }

    public ReadLog Log { get; }

    public int Line => rows?.Line ?? 0;

    /// <summary>Whether the options have left out a row so far.</summary>
    public bool HasLeftOutRows { get; private set; }

    /// <summary>Hears of every row of data, even those that a filter then leaves out.</summary>
    public Action? RowSeen { get; set; }

    /// <summary>The cure for a row that is not data.</summary>
    public string HowToLeaveOut =>
        Say($"If the row is not data, leave it out with ReadOptions.skipRows [ {Line} ]")
        + (
            lastLine == 0 || File.HasOnlyData
                ? ""
                : Say($", or end the table above it with ReadOptions.range \"{Header.Line}:{Line - 1}\"")
        );

    /// <summary>A row may stop short of the header's unnamed columns, whose cells are then empty.</summary>
    public Cell this[int column]
    {
        [MethodImpl(AggressiveInlining)]
        get
        {
            Cell cell = column < width ? rows![column] : default;
            if (File.HasOnlyData && !Values.IsOwnFile)
                cell = cell.Trimmed();
            return edits is null ? cell : edits.Apply(column, cell);
        }
    }

    /// <summary>Columns to look at, though their values are not taken.</summary>
    public void AlsoDecode(int[] columns) => inspected = columns;

    public bool MoveNext()
    {
        rows ??= File.Rows(Columns.Used.Union(inspected));
        while (rows.MoveNext())
        {
            Settings.Cancellation.ThrowIfCancellationRequested();
            width = rows.Count;
            if (!IsWanted(rows))
                continue;
            lastLine = Line;
            return true;
        }
        if (isFirstPass)
            edits?.Finish();
        RequireFiltersMatched();
        return false;
    }

    /// <summary>A separate pass over one column, unfiltered, for what one cell cannot settle. Missing cells are null.</summary>
    public IEnumerable<string?> Scan(int column) =>
        Scan([column], cell => cell.Kind == CellKind.Missing ? null : cell.ToString());

    public IEnumerable<TResult> Scan<TResult>(int[] columns, Func<Cell, TResult> look)
    {
        using RowSource again = File.Rows(columns);
        while (again.MoveNext())
        {
            foreach (int column in again.Defect is null && !Settings.SkippedLines.Contains(again.Line) ? columns : [])
                yield return look(column < again.Count ? again[column] : default);
        }
    }

    /// <summary>A separate reader of the same rows, for what only the rows that are kept can settle.</summary>
    public TableReader Again()
    {
        var again = new TableReader(Path, Settings, rule, located: File);
        foreach (int column in Values.NumericColumns)
            again.Values.Numeric(column);
        return again;
    }

    public DataFileException Fault(string problem, int? column = null) =>
        new(Path, problem, rows?.Line ?? Header.Line, column is { } index ? Columns.NameOf(index) : null);

    public ReadReport Report() =>
        new()
        {
            Path = Path,
            Format = File.Format,
            Cells = Say(
                $"{Header.Columns[0].Letter}{Math.Max(Header.Line, 1)}:{Header.Columns[^1].Letter}{Math.Max(lastLine, Header.LastLine)}"
            ),
            HeaderLine = Header.Line,
            Header = [.. Header.Names],
            Axes = [.. Log.Axes],
            Labels = [.. Log.Labels],
            ColumnsUsed = [.. Columns.Used.Select(Columns.NameOf)],
            ColumnsSkipped = [.. Columns.Unused.Select(Columns.NameOf)],
            RowsSkipped = [.. Log.RowsSkipped],
            Notes = [.. Log.Notes],
            Warnings = Log.Warnings,
        };

    public void Dispose() => rows?.Dispose();

    private RowFilter[] Filters(bool keeps) =>
        [
            .. from filter in Settings.Filters
            where filter.Keeps == keeps
            select new RowFilter(Columns.Named(filter.Column), filter.Value),
        ];

    private bool IsWanted(RowSource row)
    {
        if (!Settings.SkippedLines.IsEmpty && Settings.SkippedLines.Contains(Line))
            return Skip("rows named by skipRows");
        if (screen?.IsBlankOrComment(row) == true || edits?.TakeLabels(row) == true)
            return false;
        bool isLeftOut = Matching(leftOut) > 0;
        if (!isLeftOut && screen?.IsData(row) == false)
            return false;
        if (width >= Header.Columns.Length || !isLeftOut)
            RowSeen?.Invoke();
        return (Matching(kept) == kept.Length && !isLeftOut) || Skip("rows left out by where or whereNot");
    }

    // Every filter sees every row, so that each can tell whether its own value is anywhere in the file.
    private int Matching(RowFilter[] filters)
    {
        int count = 0;
        foreach (RowFilter filter in filters)
            count += filter.Matches(this) ? 1 : 0;
        return count;
    }

    private bool Skip(string reason)
    {
        Log.Skip(reason, Line);
        HasLeftOutRows = true;
        return false;
    }

    private void RequireFiltersMatched()
    {
        RowFilter[] filters = [.. kept, .. leftOut];
        foreach (RowFilter filter in filters)
            filter.Finish(this, knowsBlanks: filters.Any(other => other.Column == filter.Column && other.Value == ""));
        if (lastLine == 0 && !Settings.Filters.IsEmpty)
            throw new DataFileException(
                Path,
                $"no row passes all of {string.Join(", ", Settings.Filters.Select(filter => $"'{filter.Column}' {(filter.Keeps ? "is" : "is not")} '{filter.Value}'"))}. Remove one of them."
            );
    }
}
