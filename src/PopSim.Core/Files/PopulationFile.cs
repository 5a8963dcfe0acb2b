namespace PopSim;

/// <summary>Populations in files. One that was saved here reads back exactly, history and all, and resumes.</summary>
public static class PopulationFile
{
    internal const int Version = 1;

    internal static readonly Column[] LifeColumns =
    [
        new("id", CellKind.Whole),
        new("parent", CellKind.Whole),
        new("birth", CellKind.Number),
        new("entry", CellKind.Number),
        new("death", CellKind.Number),
        new("out", CellKind.Truth),
        new("cause", CellKind.Text),
    ];

    internal static readonly Column[] SpellColumns =
    [
        new("since", CellKind.Number),
        new("changed", CellKind.Number),
        new("changed_by", CellKind.Text),
        new("as_of", CellKind.Number),
        new("popsim", CellKind.Text),
    ];

    /// <summary>
    /// Reads a table of lives from CSV or other text, a workbook or Parquet. It needs a column birth or age, takes
    /// death, entry, out and id if they are there, and maps the traits' fields to columns by name.
    /// </summary>
    public static Population<T> Read<T>(string path, ReadOptions? options = null) =>
        PopulationReader<T>.Read(path, (options ?? ReadOptions.Default).Settings);

    /// <summary>Saves as CSV: a row for each life, and one more for each of its changes of traits.</summary>
    public static void WriteCsv<T>(this Population<T> population, string path) => Write(population, path, Csv.Write);

    /// <summary>Saves as Parquet, with the same rows and columns as the CSV.</summary>
    public static void WriteParquet<T>(this Population<T> population, string path) =>
        Write(population, path, ParquetFile.Write);

    /// <summary>A field's column, moved aside if the format has one of that name.</summary>
    internal static string ColumnOfField(string name) =>
        Names.Plain(name) is var plain
        && (
            plain.StartsWith("trait", StringComparison.Ordinal) && plain != "traits"
            || LifeColumns.Concat(SpellColumns).Any(column => Names.Plain(column.Name) == plain)
        )
            ? $"trait_{name}"
            : name;

    private static void Write<T>(
        Population<T> population,
        string path,
        Action<string, Column[], IEnumerable<object?[]>> write
    )
    {
        var shape = new RecordShape(typeof(T), "traits");
        Column[] columns =
        [
            .. LifeColumns,
            .. shape.Columns.Select(column => column with { Name = ColumnOfField(column.Name) }),
            .. SpellColumns,
        ];
        write(path, columns, Rows(population, shape, new object?[columns.Length]));
    }

    private static IEnumerable<object?[]> Rows<T>(Population<T> population, RecordShape shape, object?[] cells)
    {
        (Index since, Index changed, Index changedBy, Index asOf, Index state) = (^5, ^4, ^3, ^2, ^1);
        (cells[asOf], cells[state]) = (population.Date, SavedState.Of(population.Provenance));
        if (population.Count == 0)
            yield return cells; // The date has to stand somewhere.
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                Life<T> life = population.LifeOf(block, row);
                (cells[0], cells[1], cells[2], cells[3]) = ((long)life.Id, (long?)life.Parent, life.Birth, life.Entry);
                (cells[4], cells[5], cells[6], cells[since]) = (
                    life.HasEnded ? life.End : null,
                    life.Departed,
                    life.Cause,
                    block.FirstSpellStart(row)
                );
                for (int spell = 0, changes = block.ChangesOf(row).Length; spell <= changes; spell++)
                {
                    Change<T>? change = spell < changes ? block.ChangesOf(row)[spell] : null;
                    shape.Store(block.TraitsAfter(row, spell), cells, LifeColumns.Length);
                    (cells[changed], cells[changedBy]) = (
                        change?.Time,
                        change is { } known ? population.Provenance.Labels[known.Label].Name : null
                    );
                    yield return cells;
                    (cells[since], cells[state]) = (cells[changed], null);
                }
            }
        }
    }
}
