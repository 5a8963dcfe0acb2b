using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace PopSim.Core.Files;

/// <summary>The sheets of an xlsx or xls workbook.</summary>
internal sealed class Workbook(string path, CancellationToken cancellation)
{
    private const string Format = "a workbook";
    private const long MostCells = 100_000_000;

    private readonly WorkbookArchive? archive = FileKinds.IsZip(path)
        ? BinaryFormat.Read(path, Format, () => new WorkbookArchive(path, cancellation))
        : null;
    private readonly Dictionary<string, SheetSurvey> surveys = [];
    private readonly List<string> names = [];

    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance); // ExcelDataReader asks for Windows-1252.

    /// <summary>Looks at each sheet in turn, given its name, whether it is hidden, and its rows.</summary>
    public List<TResult> Survey<TResult>(Func<string, bool, RowSource, TResult> look)
    {
        using IExcelDataReader reader = Open();
        var results = new List<TResult>();
        do
        {
            names.Add(reader.Name ?? "");
            using var rows = new ListedRows(Rows(reader));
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
    public Dictionary<(int Line, int Column), string> ErrorsIn(string sheet) => SurveyOf(sheet).Errors;

    private SheetSurvey SurveyOf(string sheet) =>
        surveys.GetValueOrDefault(sheet)
        ?? (
            surveys[sheet] = BinaryFormat.Read(path, Format, () =>
                archive?.Survey(sheet) ?? XlsErrors.In(path, names.IndexOf(sheet))
            )
        );

    private StoredCell CellOf(object? value) =>
        value switch
        {
            null => default,
            double number => StoredCell.Of(number),
            int whole => StoredCell.Of(whole),
            bool truth => StoredCell.Of(truth),
            DateTime date => StoredCell.Of(archive?.HasUnseen1904 == true ? date.AddDays(1462) : date),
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
        var errors = ErrorsIn(sheet);
        ILookup<int, int> errorsOfLine = errors.Keys.ToLookup(place => place.Line, place => place.Column);
        foreach ((int line, StoredCell[] cells) in Rows(reader).Skip(firstLine - 1))
        {
            foreach (int column in errorsOfLine[line].Where(column => column < cells.Length))
                cells[column] = StoredCell.Error(errors[(line, column)]);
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

    // ExcelDataReader counts a cell that has only a format, so the survey says where the sheet ends.
    private IEnumerable<(int, StoredCell[])> Rows(IExcelDataReader reader)
    {
        SheetSurvey survey = SurveyOf(reader.Name ?? "");
        if ((long)survey.LastLine * survey.Width > MostCells)
            throw new DataFileException(
                path,
                Say(
                    $"the sheet '{reader.Name}' reaches row {survey.LastLine} and column {CellRange.LettersOf(survey.Width - 1)}, over the limit of {MostCells:N0} cells. Delete what lies outside the table."
                )
            );
        int lastError = survey.Errors.Keys.Select(place => place.Line).DefaultIfEmpty().Max();
        var cells = new StoredCell[Math.Min(reader.FieldCount, survey.Width)];
        for (int line = 1; line <= survey.LastLine; line++)
        {
            cancellation.ThrowIfCancellationRequested();
            bool hasRow = BinaryFormat.Read(path, Format, reader.Read);
            if (!hasRow && line > lastError)
                yield break;
            for (int column = 0; column < cells.Length; column++)
                cells[column] = CellOf(hasRow ? reader.GetValue(column) : null);
            yield return (line, cells);
        }
    }
}
