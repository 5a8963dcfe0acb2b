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
        AddErrors(path, sheet, cells);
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

    // The records are those of [MS-XLS]: FilePass, BoundSheet8, BoolErr and Formula. A cell's starts with its row and column.
    private static void AddErrors(string path, int sheet, SheetCells cells)
    {
        using var storage = OpenMcdf.RootStorage.Open(SharedFile.Open(path));
        string name = storage.ContainsEntry("Workbook") ? "Workbook" : "Book";
        using var book = new BinaryReader(storage.OpenStream(name));
        (int Type, byte[] Data)[] globals = [.. Records(book)];
        if (globals.Any(record => record.Type == 0x2F))
            throw new DataFileException(path, "it is a protected xls, whose errors cannot be seen. Save it as xlsx.");
        byte[] place = globals.Where(record => record is (0x85, [_, _, _, _, _, 0, ..])).ElementAt(sheet).Data;
        book.BaseStream.Position = BitConverter.ToUInt32(place);
        foreach ((int type, byte[] data) in Records(book))
        {
            int? code = (type, data) switch
            {
                (0x205, [_, _, _, _, _, _, var error, 1, ..]) => error,
                (0x06, [_, _, _, _, _, _, 2, _, var error, _, _, _, 0xFF, 0xFF, ..]) => error,
                _ => null,
            };
            if (code is not null)
                cells.Add(BitConverter.ToUInt16(data) + 1, BitConverter.ToUInt16(data, 2), ErrorOf(code.Value));
        }
    }

    private static StoredCell ErrorOf(int code) =>
        SheetCells.Error(
            "#NULL! #DIV/0! #VALUE! #REF! #NAME? #NUM! #N/A".Split(' ').ElementAtOrDefault(code / 7) ?? "#ERROR"
        );

    private static IEnumerable<(int Type, byte[] Data)> Records(BinaryReader book)
    {
        const int EndOfPart = 0x0A;
        while (book.ReadUInt16() is var type and not EndOfPart)
            yield return (type, book.ReadBytes(book.ReadUInt16()));
    }
}
