using System.Globalization;
using System.Xml;
using System.Xml.Linq;

namespace PopSim;

/// <summary>Lays out each table of an XTbML file as the Society of Actuaries' CSV does: ages down, and any other axis across.</summary>
internal static class Xtbml
{
    public static bool Is(string path)
    {
        using var reader = new StreamReader(SharedFile.Open(path));
        char[] start = new char[100];
        ReadOnlySpan<char> text = start.AsSpan(0, reader.ReadBlock(start)).TrimStart();
        return text.StartsWith("<?xml") || text.StartsWith("<XTbML");
    }

    public static StandardTable[] Tables(string path, ReadSettings settings)
    {
        if (
            settings.Range != CellRange.All
            || settings.Sheet is not null
            || settings.Separators is not null
            || settings.HeaderRows > 1
        )
            throw new DataFileException(
                path,
                "XTbML has no sheets, ranges, separators or header rows. Remove those options, and choose among the tables of readAll."
            );
        XElement root = Load(path, settings);
        StandardTable[] tables = [.. Within(root, "Table").Select(table => Described(path, table, settings))];
        return root.Name.LocalName == "XTbML" && tables.Length > 0
            ? tables
            : throw new DataFileException(path, "it is XML, but holds no XTbML table. Save it as CSV or xlsx.");
    }

    private static XElement Load(string path, ReadSettings settings)
    {
        try
        {
            using TextReader text = TextFile.Open(path, [], settings.Encoding).Read();
            using var xml = XmlReader.Create(text);
            return XElement.Load(xml, LoadOptions.SetLineInfo);
        }
        catch (XmlException error)
        {
            throw new DataFileException(
                path,
                $"it is not whole XML: {error.Message} Download it again.",
                error.LineNumber
            );
        }
    }

    private static IEnumerable<XElement> Within(XElement parent, string name) =>
        parent.Descendants().Where(child => child.Name.LocalName == name);

    private static int LineOf(IXmlLineInfo element) => element.LineNumber;

    private static string KeyOf(XElement element) => element.Attribute("t")?.Value.Trim() ?? "";

    private static StandardTable Described(string path, XElement table, ReadSettings settings)
    {
        string Said(string name) => Within(table, name).FirstOrDefault()?.Value.Trim() ?? "";
        string[] axes = [.. Within(table, "AxisDef").Select(axis => axis.Attribute("id")?.Value ?? "")];
        bool hasTwoAxes = axes.Length > 1;
        string AcrossOf(XElement figure) => hasTwoAxes ? KeyOf(figure) : "1";
        string[] across = [.. Within(table, "Y").Select(AcrossOf).Distinct()];

        (int, StoredCell[]) Row(XElement row)
        {
            ILookup<string, XElement> figures = (hasTwoAxes ? Within(row, "Y") : [row]).ToLookup(AcrossOf);
            if (figures.FirstOrDefault(same => same.Count() > 1) is { } repeated)
                throw new DataFileException(
                    path,
                    $"at age {KeyOf(row)}, '{repeated.Key}' is given twice. Keep one.",
                    LineOf(repeated.Last())
                );
            return (
                LineOf(row),
                [
                    StoredCell.Written(KeyOf(row)),
                    .. across.Select(key => CellOf(figures[key].FirstOrDefault()?.Value ?? "")),
                ]
            );
        }
        IEnumerable<XElement> rows = hasTwoAxes
            ? Within(table, "Axis").Where(axis => KeyOf(axis).Length > 0)
            : Within(table, "Y");
        var header = new Header(
            [new ColumnName("age"), .. across.Select(key => new ColumnName(key))],
            0,
            LineOf(table),
            LineOf(table),
            []
        );
        var file = new TableFile("XTbML", header, _ => new ListedRows(rows.Select(Row))) { HasOnlyData = true };
        return StandardTable.Described(
            path,
            LineOf(table),
            Said("TableDescription"),
            Said("ScalingFactor"),
            axes,
            settings,
            file
        );
    }

    private static StoredCell CellOf(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            ? StoredCell.Of(number)
            : StoredCell.Written(text);
}
