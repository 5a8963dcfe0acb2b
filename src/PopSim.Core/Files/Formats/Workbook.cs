using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace PopSim;

/// <summary>The sheets of an xlsx or xls workbook.</summary>
internal sealed class Workbook
{
    private const string Format = "a workbook";

    private readonly string path;
    private readonly WorkbookArchive? archive;
    private readonly Dictionary<string, Dictionary<(int Line, int Column), string>> errorsOfSheet = [];

    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance); // ExcelDataReader asks for Windows-1252.

    public Workbook(string path, bool isZip)
    {
        this.path = path;
        archive = isZip ? BinaryFormat.Read(path, Format, () => new WorkbookArchive(path)) : null;
    }

    /// <summary>Looks at each sheet in turn, given its name, whether it is hidden, and its rows.</summary>
    public List<TResult> Survey<TResult>(Func<string, bool, RowSource, TResult> look)
    {
        using IExcelDataReader reader = Open();
        var results = new List<TResult>();
        do
        {
            using var rows = new ListedRows(Rows(reader, []));
            results.Add(look(reader.Name ?? "", reader.VisibleState is not (null or "visible"), rows));
        } while (BinaryFormat.Read(path, Format, reader.NextResult));
        return results;
    }

    /// <summary>
    /// The rows from a line on. A cell merged over several rows labels each, if it is text or no further right than
    /// <paramref name="key"/>. Any other is a figure, which must not count twice.
    /// </summary>
    public RowSource Sheet(string name, int firstLine, int key) => new ListedRows(RowsOf(name, firstLine, key));

    /// <summary>The sheet's cells that hold an error, or a formula that was never worked out.</summary>
    public Dictionary<(int Line, int Column), string> ErrorsIn(string sheet) =>
        errorsOfSheet.GetValueOrDefault(sheet)
        ?? (errorsOfSheet[sheet] = BinaryFormat.Read(path, Format, () => archive?.ErrorsIn(sheet) ?? []));

    private static StoredCell CellOf(object? value) =>
        value switch
        {
            null => default,
            double number => StoredCell.Of(number),
            int whole => StoredCell.Of(whole),
            bool truth => StoredCell.Of(truth),
            DateTime date => StoredCell.Of(date),
            _ => StoredCell.Written(Convert.ToString(value, CultureInfo.InvariantCulture)!.Trim()),
        };

    private IExcelDataReader Open() =>
        BinaryFormat.Read(path, Format, () => ExcelReaderFactory.CreateReader(SharedFile.Open(path)));

    private IEnumerable<(int, StoredCell[])> RowsOf(string sheet, int firstLine, int key)
    {
        using IExcelDataReader reader = Open();
        while (reader.Name != sheet && BinaryFormat.Read(path, Format, reader.NextResult)) { }
        var merges = (reader.MergeCells ?? []).ToLookup(merge => merge.FromRow + 1);
        var labels = new Dictionary<int, (StoredCell Cell, int LastLine)>();
        foreach ((int line, StoredCell[] cells) in Rows(reader, ErrorsIn(sheet)).Skip(firstLine - 1))
        {
            foreach (var merge in merges[line].Where(merge => merge.FromColumn < cells.Length))
            {
                if (merge.FromColumn <= key || cells[merge.FromColumn].Kind == CellKind.Text)
                    labels[merge.FromColumn] = (cells[merge.FromColumn], merge.ToRow + 1);
            }
            foreach ((int column, (StoredCell label, int lastLine)) in labels)
            {
                if (line <= lastLine)
                    cells[column] = label;
            }
            yield return (line, cells);
        }
    }

    private IEnumerable<(int, StoredCell[])> Rows(
        IExcelDataReader reader,
        Dictionary<(int Line, int Column), string> errors
    )
    {
        int lastError = errors.Keys.Select(place => place.Line).DefaultIfEmpty().Max();
        for (int line = 1; ; line++)
        {
            bool hasRow = BinaryFormat.Read(path, Format, reader.Read);
            if (!hasRow && line > lastError)
                yield break;
            var cells = new StoredCell[reader.FieldCount];
            for (int column = 0; column < cells.Length; column++)
            {
                cells[column] = errors.TryGetValue((line, column), out string? problem)
                    ? StoredCell.Error(problem)
                    : CellOf(hasRow ? reader.GetValue(column) : null);
            }
            yield return (line, cells);
        }
    }
}
