using System.Globalization;
using System.Text;
using System.Xml;
using System.Xml.Linq;

namespace PopSim.Core.Files;

/// <summary>The tables of an XTbML file.</summary>
internal static class Xtbml
{
    public static bool Is(string path)
    {
        if (FileKinds.Of(path) != FileKind.Text)
            return false;
        using StreamReader reader = TextFile.Read(path, Encoding.UTF8);
        char[] start = new char[1000];
        int length = BinaryFormat.Read(path, "text", () => reader.ReadBlock(start));
        return start.AsSpan(0, length).TrimStart() is var text
            && (text.StartsWith("<?xml") || text.StartsWith("<XTbML"));
    }

    public static StandardTable[] Tables(string path, ReadSettings settings)
    {
        if (
            settings.Range != CellRange.All
            || settings.Sheet is not null
            || !settings.Filters.IsEmpty
            || !settings.SkippedLines.IsEmpty
        )
            throw new DataFileException(
                path,
                "XTbML has no sheets, ranges or rows. Remove those options, and choose among the tables of readAll."
            );
        XElement root = Load(path, settings);
        StandardTable[] tables =
        [
            .. root.Within("Table").Select(table => Read(path, table, Said(root, "ContentType"), settings)),
        ];
        return root.Name.LocalName == "XTbML" && tables.Length > 0
            ? tables
            : throw new DataFileException(path, "it is XML, but holds no XTbML table. Save it as CSV or xlsx.");
    }

    private static XElement Load(string path, ReadSettings settings)
    {
        try
        {
            using XmlReader xml = XmlParts.Open(
                path,
                () => TextFile.Read(path, settings.Encoding ?? Encoding.UTF8),
                settings.Cancellation
            );
            return XElement.Load(xml, LoadOptions.SetLineInfo);
        }
        catch (Exception error) when (error is XmlException or InvalidDataException or DecoderFallbackException)
        {
            throw new DataFileException(path, $"it is not whole XML: {Brief(error.Message)} Download it again.");
        }
    }

    private static string Said(XElement parent, string name) =>
        parent.Within(name).FirstOrDefault()?.Value.Trim() ?? "";

    private static int LineOf(IXmlLineInfo element) => element.LineNumber;

    private static double? NumberIn(string? text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number) ? number : null;

    private static StandardTable Read(string path, XElement table, string content, ReadSettings settings)
    {
        XElement[] axes = [.. table.Within("AxisDef")];
        string[] names = Array.ConvertAll(axes, axis => axis.Setting("id")?.Trim() ?? "");

        // A last axis with one value may be left out of the figures' places.
        string[] implied =
            axes is [_, var last] && Said(last, "MinScaleValue") is var only && only == Said(last, "MaxScaleValue")
                ? [only]
                : [];
        RateRow RowOf(XElement figure)
        {
            settings.Cancellation.ThrowIfCancellationRequested();
            string[] keys = [.. figure.AncestorsAndSelf().Select(own => own.Setting("t")).OfType<string>().Reverse()];
            double[] place = [.. (keys.Length == 1 ? [keys[0], .. implied] : keys).Select(key => NumberIn(key) ?? -1)];
            if (place.Length != Math.Max(axes.Length, 1) || !place.All(key => key >= 0 && double.IsFinite(key)))
                throw new DataFileException(
                    path,
                    $"a figure is placed at {Quoted(keys)}. Give one number for each axis.",
                    LineOf(figure)
                );
            double? value = Spellings.IsMissing(figure.Value.Trim()) ? double.NaN : NumberIn(figure.Value);
            string? problem = value is null ? $"'{Brief(figure.Value)}' is not a number. Correct it." : null;
            return new RateRow(
                place[0],
                place.Length > 1 ? place[1] : null,
                value ?? double.NaN,
                LineOf(figure),
                problem
            );
        }
        var report = new ReadReport
        {
            Path = path,
            Format = "XTbML",
            HeaderLine = LineOf(table),
            Header = names,
            ColumnsUsed = names,
        };
        RateRow[] figures = [.. table.Within("Y").Select(RowOf)];
        return new StandardTable(
            Said(table, "TableDescription"),
            content,
            Said(table, "ScalingFactor"),
            names,
            figures,
            report
        );
    }
}
