using System.Xml;
using System.Xml.Linq;

namespace PopSim;

/// <summary>Reads XML an element at a time, by names without their namespaces.</summary>
internal static class XmlParts
{
    private const int Deepest = 64;

    /// <summary>Refuses deep nesting, on which building a tree takes quadratic time. Closes the reader.</summary>
    public static void RequireShallow(XmlReader xml, string path, CancellationToken cancellation)
    {
        using (xml)
        {
            while (xml.Read())
            {
                cancellation.ThrowIfCancellationRequested();
                if (xml.Depth > Deepest)
                    throw new DataFileException(
                        path,
                        Say($"its XML is nested over {Deepest} deep. Save the table again.")
                    );
            }
        }
    }

    /// <summary>The outermost elements of these names. Closes the reader.</summary>
    public static IEnumerable<XElement> Named(XmlReader xml, params string[] names)
    {
        using (xml)
        {
            while (!xml.EOF)
            {
                if (xml.NodeType == XmlNodeType.Element && names.Contains(xml.LocalName))
                    yield return (XElement)XNode.ReadFrom(xml);
                else
                    xml.Read();
            }
        }
    }

    public static IEnumerable<XElement> Within(this XElement parent, string name) =>
        parent.Descendants().Where(child => child.Name.LocalName == name);

    public static string? Setting(this XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;
}
