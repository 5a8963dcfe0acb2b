using PopSim.Core.Files;
using PopSim.Core.Randomness;

namespace PopSim;

/// <summary>Reads lists of links.</summary>
public static class LinkFile
{
    private static readonly string[] FromNames = ["from", "source", "node1", "id1", "ego"];
    private static readonly string[] ToNames = ["to", "target", "node2", "id2", "alter"];

    /// <summary>
    /// The population with the links in a file too: text, a workbook or Parquet, with ids or references in the columns from
    /// and to (or source and target), and perhaps a weight. Without a header, the columns are those, in that order.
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
        if (population.Provenance.PossibleIds is { } column)
            throw new DataFileException(
                path,
                $"the lives are numbered by row, but its links may go by their column '{column}'. Read the lives with ReadOptions.column \"id\" \"{column}\" or, if the links count rows from 0, with ReadOptions.withoutColumn \"id\"."
            );
        ILookup<string, int> ids = population.OwnReferences.ToLookup(known => known.Value, known => known.Key);
        string[] keys = settings.NamesOf(FromNames);
        var rule = new HeaderRule("a column from, as in the header from,to", names =>
            ColumnName.FindFirst(names, keys).FirstOrDefault(-1)
        )
        {
            NamesImpliedBy = row => NamesImpliedBy(row, settings, cell => ids.Contains(cell) || IsDigits(cell)),
        };
        using var table = new TableReader(path, settings, rule);
        table.Columns.RequireLeftOutExist(usual);
        Population<T> linked = population.With(link, Rows(table, population, link, ids));
        return new Population<T>(linked.History, linked.Provenance) { Report = table.Report() };
    }

    private static bool IsDigits(string cell) => cell.Length > 0 && cell.All(char.IsAsciiDigit);

    // networkx writes {} for a link without attributes. Further columns could stand in any order, so the options must name them.
    private static string[]? NamesImpliedBy(string[] row, ReadSettings settings, Func<string, bool> isLife) =>
        row.Count(isLife) < 2 ? null
        : settings.NameGiven("from") is { Length: 1 } ? Array.ConvertAll(row, _ => "")
        : !row[..2].All(isLife) ? null
        : row.Length > 3 ? Array.ConvertAll(row, _ => "")
        : row is [_, _] ? ["from", "to"]
        : ["from", "to", row[2] is "{}" ? "attributes" : "weight"];

    private static IEnumerable<(int, int, double)> Rows<T>(
        TableReader table,
        Population<T> population,
        Link link,
        ILookup<string, int> ids
    )
    {
        if (
            table.Header.IsImplied
            && table.Header.Columns[0].Text is ""
            && (table.Settings.NameGiven("from") is null || table.Settings.NameGiven("to") is null)
        )
            throw new DataFileException(
                table.Path,
                "it has no header. Name the two ends, and any weight, by their letters, as in ReadOptions.column \"from\" \"B\" and ReadOptions.column \"to\" \"C\"."
            );
        int first = table.Columns.Required(FromNames);
        int second = table.Columns.Required(ToNames);
        int? weights = table.Values.Numeric(table.Columns.Optional("weight"));
        Dictionary<ulong, (int Line, double Weight)> seen = [];
        while (table.MoveNext())
        {
            int from = Id(table, first, population, ids);
            int to = Id(table, second, population, ids);
            double weight = weights is { } column ? table.Values.Number(column) : 1;
            ulong pair = Keys.Mix((ulong)link.KeyOf(from, to));
            if (from == to && table.Settings.SkipsLoops)
                table.Log.Skip("links of a life to itself", table.Line);
            else if (from == to)
                throw table.Fault(
                    $"'{population.ReferenceOf(from)}' is linked to itself. Leave all such rows out with ReadOptions.withoutLoops."
                );
            else if (Link.Problem(from, to, weight) is { } problem)
                throw table.Fault(problem);
            else if (seen.TryAdd(pair, (table.Line, weight)))
                yield return (from, to, weight);
            else if (seen[pair].Weight == weight)
                table.Log.Skip("pairs given before", table.Line);
            else
                throw table.Fault(
                    Say(
                        $"the pair has the weight {weight}, but {seen[pair].Weight} at line {seen[pair].Line}. Give it one row, use Link.oneWay if the two are its directions, or ignore the weights with ReadOptions.withoutColumn \"weight\"."
                    )
                );
        }
    }

    // The number of a life that has a reference is PopSim's own, and no file means it.
    private static int Id<T>(TableReader table, int column, Population<T> population, ILookup<string, int> ids)
    {
        int[] living = ids.Count == 0 ? [] : [.. ids[table.Values.Text(column)].Where(population.IsAlive)];
        if (living is [int only])
            return only;
        if (
            living is []
            && IdColumn.Number(table.Values, column) is { } id
            && population.IsAlive(id)
            && !population.Provenance.References.ContainsKey(id)
        )
            return id;
        throw table.Fault(
            Say(
                $"{(living is [] ? "nobody" : "more than one life")} alive at {population.Date} has the id '{Brief(table.Values.Text(column))}'. "
            ) + "Correct it, leave the row out, or say what the file calls each life with Population.withReferences.",
            column
        );
    }
}
