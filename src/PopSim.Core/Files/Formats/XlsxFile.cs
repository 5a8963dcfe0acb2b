using System.Globalization;
using System.IO.Compression;
using System.IO.Hashing;
using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;

namespace PopSim;

/// <summary>
/// The sheets of an xlsx workbook, plain or strict. ExcelDataReader will not do: it shows errors as empty cells, can
/// miss that dates count from 1904, and visits every empty cell.
/// </summary>
internal sealed partial class XlsxFile
{
    private const long LargestUnpacked = 1L << 31;

    private readonly string path;
    private readonly CancellationToken cancellation;
    private readonly StoredCell[] texts;
    private readonly bool[] showsDate;
    private readonly bool countsFrom1904;
    private readonly bool awaitsCalculation;

    public XlsxFile(string path, CancellationToken cancellation)
    {
        this.path = path;
        this.cancellation = cancellation;
        XElement book = Read("xl/workbook.xml", "workbook").Single();
        XElement[] links = [.. Read("xl/_rels/workbook.xml.rels", "Relationship")];
        IEnumerable<XElement> Linked(string type, string name) =>
            links
                .Where(link => Path.GetFileName(link.Setting("Type")) == type)
                .SelectMany(link => Read(PartOf(link), name));

        texts = [.. Linked("sharedStrings", "si").Select(TextOf)];
        showsDate = [.. Linked("styles", "styleSheet").SelectMany(DateStyles)];
        countsFrom1904 = book.Within("workbookPr").Any(own => own.Setting("date1904") is "1" or "true");
        awaitsCalculation = book.Within("calcPr").Any(own => own.Setting("fullCalcOnLoad") is "1" or "true");
        Sheets =
        [
            .. from sheet in book.Within("sheet")
            let part = PartOf(links.First(link => link.Setting("Id") == sheet.Setting("id")))
            let isHidden = sheet.Setting("state") is not (null or "visible")
            select new Sheet(sheet.Setting("name") ?? "", isHidden, cells => Fill(part, cells)),
        ];
    }

    public Sheet[] Sheets { get; }

    public static bool IsPart(ZipArchiveEntry entry, string name) =>
        entry.FullName.Replace('\\', '/').Equals(name, StringComparison.OrdinalIgnoreCase);

    private static string PartOf(XElement link) =>
        new Uri(new Uri("file:///xl/"), link.Setting("Target")).LocalPath.Replace('\\', '/').TrimStart('/');

    // Runs of text, without the phonetic guides of Japanese. _x000D_ stands for a character that XML cannot hold.
    private static StoredCell TextOf(XElement text)
    {
        IEnumerable<XElement> runs = text.Within("t").Where(run => run.Parent!.Name.LocalName != "rPh");
        return StoredCell.Written(XmlConvert.DecodeName(string.Concat(runs.Select(run => run.Value))).Trim());
    }

    private static IEnumerable<bool> DateStyles(XElement styles)
    {
        var codes = styles.Within("numFmts").Elements().ToLookup(own => (int?)own.Attribute("numFmtId"));
        return from style in styles.Within("cellXfs").Elements()
            let id = (int?)style.Attribute("numFmtId")
            select codes[id].FirstOrDefault()?.Setting("formatCode") is { } code
                ? Literals().Replace(code, "").Any("ymdhsYMDHS".Contains)
                : id is (>= 14 and <= 22) or (>= 27 and <= 36) or (>= 45 and <= 47) or (>= 50 and <= 58);
    }

    [GeneratedRegex("""\[[^\]]*\]|"[^"]*"|[\\_*].|(?i:standard)""")]
    private static partial Regex Literals();

    private IEnumerable<XElement> Read(string part, params string[] names)
    {
        using var archive = new ZipArchive(SharedFile.Open(path));
        if (archive.Entries.Sum(entry => entry.Length) > LargestUnpacked)
            throw new DataFileException(path, "it unpacks to over the limit of 2 GiB. Save the table as CSV.");
        ZipArchiveEntry entry = archive.Entries.FirstOrDefault(entry => IsPart(entry, part))
            ?? throw new InvalidDataException($"{part} is missing");
        var checksum = new Crc32();
        checksum.Append(entry.Open());
        if (checksum.GetCurrentHashAsUInt32() != entry.Crc32)
            throw new InvalidDataException($"{part} does not match its checksum");
        XmlParts.RequireShallow(XmlReader.Create(entry.Open()), path, cancellation);
        foreach (XElement element in XmlParts.Named(XmlReader.Create(entry.Open()), names))
            yield return element;
    }

    private void Fill(string part, SheetCells cells)
    {
        int line = 0;
        foreach (XElement element in Read(part, "row", "mergeCell"))
        {
            if (element.Setting("ref") is { } merged)
            {
                if (merged.Contains(':'))
                    cells.Merges.Add(CellRange.Parse(merged));
                continue;
            }
            line = (int?)element.Attribute("r") ?? line + 1;
            int column = -1;
            foreach (XElement cell in element.Elements(element.Name.Namespace + "c"))
            {
                string? place = (string?)cell.Attribute("r");
                column = place is null ? column + 1 : CellRange.ColumnOf(place.TrimEnd("0123456789".ToCharArray()));
                cells.Add(line, column, CellOf(cell));
            }
        }
    }

    private StoredCell CellOf(XElement cell)
    {
        string? type = (string?)cell.Attribute("t");
        string value = cell.Element(cell.Name.Namespace + "v")?.Value ?? "";

        // Libraries that write formulas store no result, or 0.
        bool hasNoResult = (value == "" && type is not ("str" or "inlineStr")) || (awaitsCalculation && value == "0");
        if (hasNoResult && cell.Element(cell.Name.Namespace + "f") is not null)
            return StoredCell.Error(
                "it holds a formula that was never worked out. Recalculate the workbook in a spreadsheet, and save it"
            );
        return type switch
        {
            _ when value == "" => TextOf(cell),
            "s" => texts[XmlConvert.ToInt32(value)],
            "b" => StoredCell.Of(XmlConvert.ToBoolean(value)),
            "e" => SheetCells.Error(value),
            "d"
                when DateTimeOffset.TryParse(value, CultureInfo.InvariantCulture, out var date)
                    && value.Contains('-') => StoredCell.Of(date.DateTime),
            null
            or "n" when double.TryParse(value, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) =>
                showsDate.ElementAtOrDefault((int?)cell.Attribute("s") ?? 0) ? DateOf(number) : StoredCell.Of(number),
            _ => StoredCell.Written(XmlConvert.DecodeName(value).Trim()),
        };
    }

    // Excel counts a 29 February 1900.
    private StoredCell DateOf(double serial) =>
        serial
            + (
                countsFrom1904 ? 1462
                : serial is >= 0 and < 60 ? 1
                : 0
            )
            is > -657435
                and < 2958466
                and var days
            ? StoredCell.Of(DateTime.FromOADate(days))
            : StoredCell.Error("it is shown as a date, but is none. Give it the format of a number");
}
