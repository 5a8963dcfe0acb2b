using System.IO.Compression;
using System.IO.Hashing;
using System.Xml;
using System.Xml.Linq;

namespace PopSim.Core.Files;

/// <summary>A sheet's cells that have no usable value, with the reasons, and how far its filled cells reach.</summary>
internal sealed record SheetSurvey(Dictionary<(int Line, int Column), string> Errors, int LastLine, int Width)
{
    /// <summary>#N/A is how a spreadsheet says missing.</summary>
    public void AddError(int line, int column, string error)
    {
        if (error != "#N/A")
            Errors[(line, column)] = $"it holds the error {Brief(error)}. Mend its formula, or type its value";
    }
}

/// <summary>What ExcelDataReader passes over in an xlsx: damage, cells that hold no value, and some dates from 1904.</summary>
internal sealed class WorkbookArchive
{
    private const long LargestUnpacked = 1L << 31;

    private readonly string path;
    private readonly Dictionary<string, string> partOfSheet;
    private readonly CancellationToken cancellation;
    private readonly bool awaitsCalculation;

    public WorkbookArchive(string path, CancellationToken cancellation)
    {
        this.path = path;
        this.cancellation = cancellation;
        using var archive = new ZipArchive(SharedFile.Open(path));
        if (archive.Entries.Sum(entry => entry.Length) > LargestUnpacked)
            throw new DataFileException(path, "it unpacks to over the limit of 2 GiB. Save the table as CSV.");
        foreach (ZipArchiveEntry entry in archive.Entries)
            RequireIntact(entry);

        XElement book = Load(archive, "xl/workbook.xml");
        if (book.Name.NamespaceName.Contains("purl.oclc.org", StringComparison.Ordinal))
            throw new DataFileException(
                path,
                "it is in Strict Open XML, which is not read. Save it as an ordinary xlsx."
            );
        XElement[] links = [.. Load(archive, "xl/_rels/workbook.xml.rels").Elements()];

        // Without these two, text would read as empty and dates as numbers.
        foreach (
            XElement link in links.Where(link => Path.GetFileName(link.Setting("Type")) is "sharedStrings" or "styles")
        )
            Open(archive, PartOf(link)).Dispose();
        partOfSheet = book.Within("sheet")
            .ToDictionary(
                sheet => sheet.Setting("name")!,
                sheet => PartOf(links.First(link => link.Setting("Id") == sheet.Setting("id")))
            );
        awaitsCalculation = book.Within("calcPr").Any(own => own.Setting("fullCalcOnLoad") is "1" or "true");
        HasUnseen1904 = book.Within("workbookPr").Any(own => own.Setting("date1904") == "true");
    }

    /// <summary>Whether dates count from 1904, said with "true". ExcelDataReader knows only "1".</summary>
    public bool HasUnseen1904 { get; }

    public static bool IsPart(ZipArchiveEntry entry, string name) =>
        entry.FullName.Replace('\\', '/').Equals(name, StringComparison.OrdinalIgnoreCase);

    public SheetSurvey Survey(string sheet)
    {
        using var archive = new ZipArchive(SharedFile.Open(path));
        using XmlReader xml = Open(archive, partOfSheet[sheet]);
        var survey = new SheetSurvey([], 0, 0);
        for (int line = 0; !xml.EOF; cancellation.ThrowIfCancellationRequested())
        {
            if (xml is not { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                xml.Read();
                continue;
            }
            var row = (XElement)XNode.ReadFrom(xml);
            line = (int?)row.Attribute("r") ?? line + 1;
            int column = -1;
            foreach (XElement cell in row.Within("c"))
            {
                column = cell.Setting("r") is { } place
                    ? CellRange.ColumnOf(string.Concat(place.TakeWhile(char.IsAsciiLetter)))
                    : column + 1;
                if (cell.HasElements && (line > survey.LastLine || column >= survey.Width))
                    survey = new SheetSurvey(
                        survey.Errors,
                        Math.Max(line, survey.LastLine),
                        Math.Max(column + 1, survey.Width)
                    );
                Inspect(cell, line, column, survey);
            }
        }
        return survey;
    }

    private static void RequireIntact(ZipArchiveEntry entry)
    {
        using Stream content = entry.Open();
        var checksum = new Crc32();
        checksum.Append(content);
        if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            throw new InvalidDataException($"{entry.FullName} does not match its checksum");
    }

    private static string PartOf(XElement link) =>
        new Uri(new Uri("file:///xl/"), link.Setting("Target")).LocalPath.Replace('\\', '/').TrimStart('/');

    private XmlReader Open(ZipArchive archive, string name) =>
        archive.Entries.FirstOrDefault(entry => IsPart(entry, name)) is { } part
            ? XmlParts.Open(path, () => new StreamReader(part.Open()), cancellation)
            : throw new InvalidDataException($"{name} is missing");

    private XElement Load(ZipArchive archive, string name)
    {
        using XmlReader xml = Open(archive, name);
        return XElement.Load(xml);
    }

    // Libraries that write formulas store no result, or 0.
    private void Inspect(XElement cell, int line, int column, SheetSurvey survey)
    {
        string? type = cell.Setting("t");
        string value = cell.Element(cell.Name.Namespace + "v")?.Value ?? "";
        bool hasNoResult = (value == "" && type is not ("str" or "inlineStr")) || (awaitsCalculation && value == "0");
        if (type == "e")
            survey.AddError(line, column, value);
        else if (hasNoResult && cell.Element(cell.Name.Namespace + "f") is not null)
            survey.Errors[(line, column)] =
                "it holds a formula that was never worked out. Recalculate the workbook in a spreadsheet, and save it";
    }
}
