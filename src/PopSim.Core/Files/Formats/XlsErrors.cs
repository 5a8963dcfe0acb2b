namespace PopSim.Core.Files;

/// <summary>Finds the cells of an xls that hold an error, by the records of [MS-XLS]. ExcelDataReader shows them as empty.</summary>
internal static class XlsErrors
{
    private const int Formula = 0x06;
    private const int EndOfPart = 0x0A;
    private const int FilePass = 0x2F;
    private const int BoundSheet = 0x85;
    private const int BoolErr = 0x205;

    // Their codes are seven or eight apart.
    private static readonly string[] Errors = ["#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"];

    public static SheetSurvey In(string path, int sheet)
    {
        using var storage = OpenMcdf.RootStorage.Open(SharedFile.Open(path));
        using var book = new BinaryReader(storage.OpenStream(storage.ContainsEntry("Workbook") ? "Workbook" : "Book"));
        (int Type, byte[] Data)[] globals = [.. Records(book)];
        if (globals.Any(record => record.Type == FilePass))
            throw new DataFileException(path, "it is a protected xls, whose errors cannot be seen. Save it as xlsx.");
        byte[] place = globals.Where(record => record is (BoundSheet, [_, _, _, _, _, 0, ..])).ElementAt(sheet).Data;
        book.BaseStream.Position = BitConverter.ToUInt32(place);
        var survey = new SheetSurvey([], LastLine: 1 << 16, Width: 256);
        foreach ((int type, byte[] data) in Records(book))
        {
            if ((type, data.Skip(6).ToArray()) is (BoolErr, [_, 1]) or (Formula, [2, _, _, _, _, _, 0xFF, 0xFF, ..]))
            {
                string error = Errors.ElementAtOrDefault(data[type == BoolErr ? 6 : 8] / 7) ?? "#ERROR";
                survey.AddError(BitConverter.ToUInt16(data) + 1, BitConverter.ToUInt16(data, 2), error);
            }
        }
        return survey;
    }

    private static IEnumerable<(int Type, byte[] Data)> Records(BinaryReader book)
    {
        while (book.ReadUInt16() is var type and not EndOfPart)
            yield return (type, book.ReadBytes(book.ReadUInt16()));
    }
}
