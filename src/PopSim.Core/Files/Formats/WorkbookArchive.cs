using System.IO.Compression;
using System.IO.Hashing;
using System.Xml;
using System.Xml.Linq;

namespace PopSim;

/// <summary>What ExcelDataReader passes over in an xlsx: damage to the archive, and cells that hold no value.</summary>
internal sealed class WorkbookArchive
{
    private const long LargestUnpacked = 1L << 31;

    private readonly string path;
    private readonly Dictionary<string, string> partOfSheet;
    private readonly bool awaitsCalculation;

    public WorkbookArchive(string path)
    {
        this.path = path;
        using var archive = new ZipArchive(SharedFile.Open(path));
        if (archive.Entries.Sum(entry => entry.Length) > LargestUnpacked)
            throw new DataFileException(path, "it unpacks to over the limit of 2 GiB. Save the table as CSV.");
        foreach (ZipArchiveEntry entry in archive.Entries)
            RequireIntact(entry);

        XElement book = Load(archive, "xl/workbook.xml");
        XElement[] links = [.. Load(archive, "xl/_rels/workbook.xml.rels").Elements()];

        // Without these two, text would read as empty and dates as numbers.
        foreach (
            XElement link in links.Where(link =>
                Path.GetFileName(Attribute(link, "Type")) is "sharedStrings" or "styles"
            )
        )
            Entry(archive, PartOf(link));
        partOfSheet = Elements(book, "sheet")
            .ToDictionary(
                sheet => Attribute(sheet, "name")!,
                sheet => PartOf(links.First(link => Attribute(link, "Id") == Attribute(sheet, "id")))
            );
        awaitsCalculation = Elements(book, "calcPr")
            .Any(setting => Attribute(setting, "fullCalcOnLoad") is "1" or "true");
    }

    /// <summary>The sheet's cells that hold an error, or a formula that was never worked out.</summary>
    public Dictionary<(int Line, int Column), string> ErrorsIn(string sheet)
    {
        using var archive = new ZipArchive(SharedFile.Open(path));
        using var xml = XmlReader.Create(Entry(archive, partOfSheet[sheet]).Open());
        var errors = new Dictionary<(int, int), string>();
        for (int line = 1; !xml.EOF; )
        {
            if (xml is not { NodeType: XmlNodeType.Element, LocalName: "row" })
            {
                xml.Read();
                continue;
            }
            var row = (XElement)XNode.ReadFrom(xml);
            line = (int?)row.Attribute("r") ?? line;
            int column = 0;
            foreach (XElement cell in Elements(row, "c"))
            {
                if (Attribute(cell, "r") is { } place)
                    column = CellRange.ColumnOf(string.Concat(place.TakeWhile(char.IsAsciiLetter)));
                if (ProblemOf(cell) is { } problem)
                    errors[(line, column)] = problem;
                column++;
            }
            line++;
        }
        return errors;
    }

    private static void RequireIntact(ZipArchiveEntry entry)
    {
        using Stream content = entry.Open();
        var checksum = new Crc32();
        checksum.Append(content);
        if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            throw new InvalidDataException($"{entry.FullName} does not match its checksum");
    }

    private static ZipArchiveEntry Entry(ZipArchive archive, string name) =>
        archive.Entries.FirstOrDefault(entry =>
            entry.FullName.Replace('\\', '/').Equals(name, StringComparison.OrdinalIgnoreCase)
        ) ?? throw new InvalidDataException($"{name} is missing");

    private static XElement Load(ZipArchive archive, string name)
    {
        using var xml = XmlReader.Create(Entry(archive, name).Open());
        return XElement.Load(xml);
    }

    private static string PartOf(XElement link) =>
        new Uri(new Uri("file:///xl/"), Attribute(link, "Target")).LocalPath.Replace('\\', '/').TrimStart('/');

    private static IEnumerable<XElement> Elements(XElement parent, string name) =>
        parent.Descendants().Where(element => element.Name.LocalName == name);

    private static string? Attribute(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    // #N/A is how a spreadsheet says missing. Libraries that write formulas store no result, or 0.
    private string? ProblemOf(XElement cell)
    {
        string? type = Attribute(cell, "t");
        string value = cell.Element(cell.Name.Namespace + "v")?.Value ?? "";
        if (type == "e")
            return value == "#N/A" ? null : $"it holds the error {Brief(value)}. Mend its formula, or type its value";
        bool hasNoResult = (value == "" && type is not ("str" or "inlineStr")) || (awaitsCalculation && value == "0");
        return hasNoResult && cell.Element(cell.Name.Namespace + "f") is not null
            ? "it holds a formula that was never worked out. Recalculate the workbook in a spreadsheet, and save it"
            : null;
    }
}
