using System.Text.RegularExpressions;

namespace PopSim.Core.Files;

/// <summary>Finds the tables in the Society of Actuaries' CSV or workbook, where each follows a line "Table #" and its description.</summary>
internal static class SocietyCsv
{
    private const string Opening = "Table #";

    /// <summary>None, for a file of any other layout.</summary>
    public static IEnumerable<StandardTable> Tables(string path, ReadSettings settings)
    {
        string content = "";
        for (ReadSettings? rest = settings; rest is not null; )
        {
            HeaderRule rule = AgeLayout.Rule(rest, TableKind.Rates);
            var file = TableFile.Open(path, rest, rule, new ReadLog(path));
            string Said(string label) =>
                file.Header.Titles.Select(title => title.Text.Split(label, 2))
                    .LastOrDefault(halves => halves.Length > 1)
                    ?[1].Trim()
                ?? "";
            if (Said(Opening).Length == 0)
                yield break;

            // The lines that describe the axes also name an age, but not in their first column.
            if (file.Header.Key > 0)
                file = TableFile.Open(
                    path,
                    rest,
                    rule with
                    {
                        KeyOf = names => rule.KeyOf(names) == 0 ? 0 : -1,
                    },
                    new ReadLog(path)
                );
            content = content.Length > 0 ? content : Said("Content Type:");
            string[] axes =
            [
                .. Regex.Matches(Said("->id:"), @"((Attained|Issue|Calendar) )?\w+").Select(axis => axis.Value),
            ];

            int? next = NextOpening(file);
            CellRange own = rest.Range with { FirstRow = file.Header.Line, LastRow = (next - 1) ?? rest.Range.LastRow };
            (RateCell[] cells, _, ReadReport report) = RateTableReader.Read(
                path,
                rest with
                {
                    Range = own,
                    Axis = TableAxis.Period,
                }
            );
            IEnumerable<RateRow> rows = cells.Select(cell => new RateRow(
                cell.Age.From,
                axes.Length > 1 ? cell.Year?.From : null,
                cell.Value,
                cell.Line,
                cell.Problem
            ));
            string title = Said("Table Description:").Replace("\uFFFF", "");
            yield return new StandardTable(title, content, Said("Scaling Factor:"), axes, [.. rows], report);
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
