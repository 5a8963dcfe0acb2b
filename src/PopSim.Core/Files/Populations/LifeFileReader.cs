using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>Reads a table of lives, or of their spells, that PopSim did not write.</summary>
internal static class LifeFileReader
{
    public static Population<T> Read<T>(TableReader table, Shape shape)
    {
        var fields = new FieldColumns(table, name => name);
        Func<object?> readTraits = shape.Bind(fields);
        var columns = new LifeColumns(table, fields);
        LifeRowList rows = [];
        List<T> traits = [];
        while (table.MoveNext())
        {
            rows.Add(columns.Read(rows.Count));
            traits.Add((T)readTraits()!);
        }

        // A saved population has a row even when it is empty, so the start of its header alone is a file that was cut.
        if (
            rows.Count == 0
            && !table.Settings.AllowsEdits
            && table.Header.Columns
                is [{ Text: "id" }, { Text: "parent" }, { Text: "birth" or SavedColumns.SecondParent }, ..]
        )
            throw SavedFileCheck.Changed(table, "it has no rows");
        if (rows.Count == 0)
            table.Log.Warn("no rows", "it has no rows, so the population is empty. Check the file and its range.");
        columns.Ends.RequireKnownStatuses();
        Exception Fault(int line, string problem) => new DataFileException(table.Path, problem, line);
        LifeLayout layout = columns.Layout;
        var dates = new LifeDates(layout, rows, Fault);
        var unused = new UnusedColumns(table, layout, columns.Ends.TellsDepartures, rows);
        unused.RequireIdle(dates);
        Dictionary<int, string> references = columns.Ids.References.Settle(rows);
        Population<T> population = LifeRows.Gather(rows, traits, layout, dates.Settle(), Fault);
        if (references.Count > 0)
            table.Log.Note($"Ids such as '{Brief(references.First().Value)}' were kept as references");
        NoteAbsentParents(table, rows, population, references);
        if (layout is { HasBirths: true, HasEntries: false } && !rows.Any(row => row.End.HasCome))
            table.Log.Note(Say($"No life has an end, so all enter at the population's date, {population.Date}"));
        return new Population<T>(
            population.History,
            population.Provenance with
            {
                References = references,
                PossibleIds = unused.PossibleIds,
            }
        );
    }

    // That is usual in an extract, but it is also how a misspelt id looks.
    private static void NoteAbsentParents<T>(
        TableReader table,
        LifeRowList rows,
        Population<T> population,
        Dictionary<int, string> references
    )
    {
        bool IsAbsent(int id) => id != ReferenceNumbers.Nobody && population.Ids.Find(id) is null;
        foreach (LifeRow row in rows)
        {
            int parent = IsAbsent(row.Parent) ? row.Parent : row.SecondParent;
            if (!IsAbsent(parent))
                continue;
            string name = references.GetValueOrDefault(parent) ?? Say($"{parent}");
            table.Log.Note(Say($"Some parents are not among the lives, such as '{Brief(name)}' in line {row.Line}"));
            return;
        }
    }
}
