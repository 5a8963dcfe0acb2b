using System.Globalization;
using System.Text;
using ExcelDataReader;

namespace PopSim;

/// <summary>The sheets of an xls workbook. ExcelDataReader shows errors as empty cells, so those are found here.</summary>
internal static class XlsFile
{
    static XlsFile() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance); // It asks for Windows-1252.

    public static Sheet[] Sheets(string path)
    {
        using IExcelDataReader reader = ExcelReaderFactory.CreateBinaryReader(SharedFile.Open(path));
        var sheets = new Sheet[reader.ResultsCount];
        for (int i = 0; i < sheets.Length; i++, reader.NextResult())
        {
            int index = i;
            sheets[i] = new Sheet(reader.Name, reader.VisibleState != "visible", cells => Fill(path, index, cells));
        }
        return sheets;
    }

    private static void Fill(string path, int sheet, SheetCells cells)
    {
        using IExcelDataReader reader = ExcelReaderFactory.CreateBinaryReader(SharedFile.Open(path));
        for (int skipped = 0; skipped < sheet; skipped++)
            reader.NextResult();
        foreach (var merge in reader.MergeCells ?? [])
            cells.Merges.Add(new CellRange(merge.FromRow + 1, merge.ToRow + 1, merge.FromColumn, merge.ToColumn));
        for (int line = 1; reader.Read(); line++)
        {
            for (int column = 0; column < reader.FieldCount; column++)
                cells.Add(line, column, CellOf(reader.GetValue(column)));
        }
    }

    private static StoredCell CellOf(object? value) =>
        value switch
        {
            double number => StoredCell.Of(number),
            int whole => StoredCell.Of(whole),
            bool truth => StoredCell.Of(truth),
            DateTime date => StoredCell.Of(date),
            _ => StoredCell.Written(Convert.ToString(value, CultureInfo.InvariantCulture)!.Trim()),
        };
}
