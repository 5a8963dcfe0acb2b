namespace PopSim;

/// <summary>Reads lists of links.</summary>
public static class LinkFile
{
    private static readonly string[] FromNames = ["from", "source", "node1", "id1", "ego"];
    private static readonly string[] ToNames = ["to", "target", "node2", "id2", "alter"];

    /// <summary>
    /// The population with the links in a file too: text, a workbook or Parquet, with ids in the columns from and to (or
    /// source and target), and perhaps a weight. Without a header, the columns are those, in that order.
    /// </summary>
    public static Population<T> ReadLinks<T>(
        this Population<T> population,
        Link link,
        string path,
        ReadOptions? options = null
    )
    {
        ReadSettings settings = (options ?? ReadOptions.Default).Settings;
        string[] usual = ["from", "to", "weight"];
        ColumnFinder.RequireUsualNames(path, settings, usual);
        string[] keys = settings.NamesOf(FromNames);
        var rule = new HeaderRule("a column from, as in the header from,to", names =>
            ColumnName.FindFirst(names, keys).FirstOrDefault(-1)
        )
        {
            NamesImpliedBy = NamesImpliedBy,
        };
        using var table = new TableReader(path, settings, rule, skipsNotes: false);
        table.Columns.RequireLeftOutExist(usual);
        return population.With(link, Rows(table, population));
    }

    // networkx writes {} for a link without attributes.
    private static string[]? NamesImpliedBy(string[] row) =>
        row.Length < 2 || !row[..2].All(cell => cell.Length > 0 && cell.All(char.IsAsciiDigit)) ? null
        : row is [_, _] ? ["from", "to"]
        : row is [_, _, "{}"] ? ["from", "to", "attributes"]
        : row is [_, _, _] ? ["from", "to", "weight"]
        : null;

    private static IEnumerable<(int, int, double)> Rows<T>(TableReader table, Population<T> population)
    {
        int first = table.Columns.Required(FromNames);
        int second = table.Columns.Required(ToNames);
        int? weights = table.Values.Numeric(table.Columns.Optional("weight"));
        int Id(int column) =>
            (int)table.Values.Whole(column, 0, int.MaxValue - 1, "For ids that are text, use Population.linkBy");
        while (table.MoveNext())
        {
            int from = Id(first);
            int to = Id(second);
            double weight = weights is { } column ? table.Values.Number(column) : 1;
            yield return population.Problem(from, to, weight) is { } problem
                ? throw table.Fault(problem)
                : (from, to, weight);
        }
    }
}
