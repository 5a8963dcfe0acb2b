namespace PopSim;

/// <summary>A sheet of a workbook. <c>Fill</c> reads its cells.</summary>
internal sealed record Sheet(string Name, bool IsHidden, Action<SheetCells> Fill);

/// <summary>The sheets of an xlsx or xls workbook.</summary>
internal sealed class Workbook(string path, CancellationToken cancellation)
{
    private const string Format = "a workbook";

    private readonly Sheet[] sheets = BinaryFormat.Read(path, Format, () =>
        FileKinds.IsZip(path) ? new XlsxFile(path, cancellation).Sheets : XlsFile.Sheets(path)
    );

    private (string Name, SheetCells Cells)? latest;

    /// <summary>Looks at each sheet in turn, given its name, whether it is hidden, and its rows.</summary>
    public List<TResult> Survey<TResult>(Func<string, bool, RowSource, TResult> look) =>
        [.. sheets.Select(sheet => look(sheet.Name, sheet.IsHidden, Sheet(sheet.Name, 1, null)))];

    /// <summary>
    /// The rows from a line on, without the empty ones. Given a key, a cell merged over several rows labels each, if it
    /// is text or no further right than the key. Any other is a figure, which must not count twice.
    /// </summary>
    public RowSource Sheet(string name, int firstLine, int? key) => new ListedRows(Rows(name, firstLine, key));

    /// <summary>The sheet's cells that hold an error, or a formula that was never worked out.</summary>
    public Dictionary<(int Line, int Column), string> ErrorsIn(string sheet) => CellsOf(sheet).Errors;

    private SheetCells CellsOf(string name)
    {
        if (latest?.Name != name)
        {
            var cells = new SheetCells(cancellation);
            latest = BinaryFormat.Read(path, Format, () =>
            {
                sheets.First(sheet => sheet.Name == name).Fill(cells);
                return (name, cells);
            });
        }
        return latest.Value.Cells;
    }

    private IEnumerable<(int, StoredCell[])> Rows(string name, int firstLine, int? key)
    {
        SheetCells sheet = CellsOf(name);
        var merges = new Queue<CellRange>(
            sheet.Merges.Where(merge => key is not null && merge.FirstRow >= firstLine).OrderBy(merge => merge.FirstRow)
        );
        var labels = new List<(int Column, StoredCell Cell, int LastLine)>();
        var cells = new StoredCell[sheet.Width];
        foreach ((int line, var filled) in sheet.Rows.Where(row => row.Key >= firstLine))
        {
            labels.RemoveAll(label => label.LastLine < line);
            filled.ForEach(own => cells[own.Column] = own.Cell);
            while (merges.TryPeek(out CellRange? merge) && merge.FirstRow <= line)
            {
                StoredCell first = cells.ElementAtOrDefault(merges.Dequeue().FirstColumn);
                bool isLabel = merge.FirstColumn <= key || first.Kind == CellKind.Text;
                if (merge.FirstRow == line && first != default && isLabel)
                    labels.Add((merge.FirstColumn, first, merge.LastRow));
            }
            labels.ForEach(label => cells[label.Column] = label.Cell);
            yield return (line, cells);
            filled.ForEach(own => cells[own.Column] = default);
            labels.ForEach(label => cells[label.Column] = default);
        }
    }
}

/// <summary>The cells of a sheet that hold something, so that one far from the rest costs no more than any other.</summary>
internal sealed class SheetCells(CancellationToken cancellation)
{
    public SortedDictionary<int, List<(int Column, StoredCell Cell)>> Rows { get; } = [];

    public List<CellRange> Merges { get; } = [];

    public Dictionary<(int Line, int Column), string> Errors { get; } = [];

    public int Width { get; private set; }

    /// <summary>#N/A is how a spreadsheet says missing.</summary>
    public static StoredCell Error(string name) =>
        name == "#N/A"
            ? StoredCell.Written(name)
            : StoredCell.Error($"it holds the error {Brief(name)}. Mend its formula, or type its value");

    public void Add(int line, int column, StoredCell cell)
    {
        cancellation.ThrowIfCancellationRequested();
        if (cell.View().IsBlank)
            return;
        if (column is < 0 or >= 1 << 14)
            throw new InvalidDataException("a cell lies outside its sheet");
        if (!Rows.TryGetValue(line, out var row))
            Rows[line] = row = [];
        row.Add((column, cell));
        Width = Math.Max(Width, column + 1);
        if (cell.Kind == CellKind.Error)
            Errors[(line, column)] = cell.Text!;
    }
}
