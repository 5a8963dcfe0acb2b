using System.Xml;
using System.Xml.Linq;

namespace PopSim.Core.Files;

/// <summary>Reads XML by names without their namespaces.</summary>
internal static class XmlParts
{
    private const int Deepest = 64;

    /// <summary>Refuses deep nesting first, since building its tree would take quadratic time.</summary>
    public static XmlReader Open(string path, Func<TextReader> open, CancellationToken cancellation)
    {
        using var xml = XmlReader.Create(open(), new() { CloseInput = true });
        while (xml.Read() && xml.Depth <= Deepest)
            cancellation.ThrowIfCancellationRequested();
        return xml.EOF
            ? XmlReader.Create(open(), xml.Settings)
            : throw new DataFileException(path, Say($"its XML is nested over {Deepest} deep. Save the table again."));
    }

    public static IEnumerable<XElement> Within(this XElement parent, string name) =>
        parent.Descendants().Where(child => child.Name.LocalName == name);

    public static string? Setting(this XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;
}
