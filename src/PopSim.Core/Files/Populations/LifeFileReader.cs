namespace PopSim;

/// <summary>Reads a table of lives, or of their spells, that PopSim did not write.</summary>
internal static class LifeFileReader
{
    public static Population<T> Read<T>(TableReader table, Shape shape)
    {
        var fields = new FieldColumns(table, name => name);
        Func<object?> readTraits = shape.Bind(fields);
        var columns = new LifeColumns(table, fields);
        List<LifeRow> rows = [];
        List<T> traits = [];
        while (table.MoveNext())
        {
            LifeRow row = columns.Read();
            rows.Add(row.Id == IdColumn.None ? row with { Id = rows.Count } : row);
            traits.Add((T)readTraits()!);
        }

        // A saved population has a row even when it is empty, so the start of its header alone is a file that was cut.
        if (
            rows.Count == 0
            && !table.Settings.AllowsEdits
            && table.Header.Columns is [{ Text: "id" }, { Text: "parent" }, { Text: "birth" }, ..]
        )
            throw SavedFileCheck.Changed(table, "it has no rows");
        if (rows.Count == 0)
            table.Log.Warn("no rows", "it has no rows, so the population is empty. Check the file and its range.");
        columns.RequireNoCodeForAge();
        columns.Ends.RequireKnownStatuses();
        IdColumn ids = columns.Ids;
        ids.Settle(rows.Select(row => row.Id).Concat(rows.Select(row => row.Parent)));
        var dates = new LifeDates(table, columns, rows);
        new UnusedColumns(table, columns, rows, dates).RequireIdle();
        double date = dates.Settle();

        Life<T> LifeIn(int position)
        {
            LifeRow row = rows[position];
            return new Life<T>(row.Birth, traits[position])
            {
                Id = ids.Settled(row.Id),
                Parent = row.Parent == IdColumn.None ? null : ids.Settled(row.Parent),
                Entry = row.Entry,
                End = row.End.Date,
                Departed = row.End.Departed,
                Cause = row.End.Cause,
            };
        }
        var source = new LifeSource<T>(
            rows.Count,
            LifeIn,
            position => double.IsNaN(rows[position].Since) ? rows[position].Entry : rows[position].Since,
            (position, problem) => new DataFileException(table.Path, problem, rows[position].Line)
        );
        Population<T> population = columns.HasSpells ? source.AsSpells(date) : source.AsLives(date);
        if (columns.HasWeights)
        {
            ILookup<int, LifeRow> byId = rows.ToLookup(row => ids.Settled(row.Id));
            population = population.WithWeights(life =>
                byId[life.Id].DistinctBy(row => row.Weight).ToArray() switch
                {
                    [_, var other, ..] => throw new DataFileException(
                        table.Path,
                        "the spells of one life have different weights. Give them one.",
                        other.Line
                    ),
                    var same => same[0].Weight,
                }
            );
        }
        bool isClosedStudy =
            columns.Ends.HasStatus
            && rows.TrueForAll(row => row.End.HasCome)
            && population.Lives().Any(life => life.Departed);
        return new Population<T>(
            population.History,
            population.Provenance with
            {
                References = ids.References,
                IsClosedStudy = isClosedStudy,
            }
        );
    }
}
