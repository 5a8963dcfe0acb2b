namespace PopSim;

/// <summary>Finds the tables in the Society of Actuaries' CSV or workbook, where each follows a line "Table #" and its description.</summary>
internal static class SocietyCsv
{
    private const string Opening = "Table #";

    /// <summary>A file of any other layout is one table.</summary>
    public static IEnumerable<StandardTable> Tables(string path, ReadSettings settings)
    {
        for (ReadSettings? rest = settings; rest is not null; )
        {
            var file = TableFile.Open(path, rest, RateLayout.Rule(rest), new ReadLog(path));
            string Said(string label) =>
                file
                    .Header.Titles.Select(title => title.Text)
                    .LastOrDefault(text => text.Contains(label, StringComparison.OrdinalIgnoreCase))
                    is { } text
                    ? text[(text.IndexOf(label, StringComparison.OrdinalIgnoreCase) + label.Length)..].Trim()
                    : "";
            if (Said(Opening).Length == 0)
            {
                yield return new StandardTable("", rest, null);
                yield break;
            }
            int? next = NextOpening(file);
            ReadSettings own = next is { } line ? rest with { Range = rest.Range with { LastRow = line - 1 } } : rest;
            string[] axes = Said("->id:").Split(' ', StringSplitOptions.RemoveEmptyEntries);
            yield return StandardTable.Described(
                path,
                file.Header.Line,
                Said("Table Description:"),
                Said("Scaling Factor:"),
                axes,
                own,
                null
            );
            rest = next is null ? null : rest with { Range = rest.Range with { FirstRow = next } };
        }
    }

    private static int? NextOpening(TableFile file)
    {
        using RowSource rows = file.Rows([0]);
        while (rows.MoveNext())
        {
            if (rows.Count > 0 && rows[0].Text.StartsWith(Opening, StringComparison.OrdinalIgnoreCase))
                return rows.Line;
        }
        return null;
    }
}
