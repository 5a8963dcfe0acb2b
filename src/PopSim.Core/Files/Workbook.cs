using System.Globalization;
using System.IO.Compression;
using System.Text;
using ExcelDataReader;

namespace PopSim;

/// <summary>Finds the sheet and the header of a workbook.</summary>
internal static class Workbook
{
    private const long LargestUnpacked = 1L << 31;

    static Workbook() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance); // ExcelDataReader asks for Windows-1252.

    public static Func<RowSource> Open(string path, HeaderRule rule, string? wanted, bool isZip)
    {
        (string[] Names, List<(int Sheet, int Line)> Found) book = Foreign.Call(path, "a workbook", () =>
        {
            if (isZip)
                CheckSize(path);
            using IExcelDataReader reader = ExcelReaderFactory.CreateReader(TextFile.Shared(path));
            (List<string> names, List<(int, int)> found) = ([], []);
            do
            {
                bool isWanted = wanted is null || wanted.Equals(reader.Name, StringComparison.OrdinalIgnoreCase);
                if (isWanted && rule.Find(Rows(path, reader).Take(HeaderRule.LinesSearched + 1), false) is { } header)
                    found.Add((names.Count, header.Line));
                names.Add(reader.Name);
            } while (reader.NextResult());
            return (names.ToArray(), found);
        });
        if (wanted is not null && !book.Names.Contains(wanted, StringComparer.OrdinalIgnoreCase))
            throw new DataFileException(path, $"it has no sheet '{wanted}'. Choose one of {Quoted(book.Names)}.");
        return book.Found switch
        {
            [] => throw rule.NotFound(path),
            [var only] => () => new ListedRows(Sheet(path, only.Sheet).Skip(only.Line - 1), '.'),
            _ => throw new DataFileException(
                path,
                $"the sheets {Quoted(book.Found.Select(found => book.Names[found.Sheet]))} each hold a table. Name the sheet in the options."
            ),
        };
    }

    private static void CheckSize(string path)
    {
        using var archive = new ZipArchive(TextFile.Shared(path));
        if (archive.Entries.Sum(entry => entry.Length) > LargestUnpacked)
            throw new DataFileException(path, "it unpacks to over the limit of 2 GiB. Save the table as CSV.");
    }

    private static IEnumerable<(int, string[])> Sheet(string path, int sheet)
    {
        using IExcelDataReader reader = ExcelReaderFactory.CreateReader(TextFile.Shared(path));
        for (int skipped = 0; skipped < sheet; skipped++)
            reader.NextResult();
        foreach ((int, string[]) row in Rows(path, reader))
            yield return row;
    }

    private static IEnumerable<(int Line, string[] Cells)> Rows(string path, IExcelDataReader reader)
    {
        for (int line = 1; Foreign.Call(path, "a workbook", reader.Read); line++)
        {
            yield return (
                line,
                [
                    .. Enumerable
                        .Range(0, reader.FieldCount)
                        .Select(column =>
                            reader.GetValue(column) switch
                            {
                                DateTime date => date.ToString("s", CultureInfo.InvariantCulture),
                                var value => Convert.ToString(value, CultureInfo.InvariantCulture)?.Trim() ?? "",
                            }
                        ),
                ]
            );
        }
    }
}
