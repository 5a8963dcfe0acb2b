namespace PopSim.Core.Files;

/// <summary>The columns from which the fields of the traits are read.</summary>
/// <param name="table">The table.</param>
/// <param name="columnName">A field's column, where a format renames some.</param>
internal sealed class FieldColumns(TableReader table, Func<string, string> columnName)
{
    public TableReader Table => table;

    /// <summary>The format of a saved population; null for anyone else's file.</summary>
    public int? Format { get; init; }

    /// <summary>The columns found, and whether each may hold only the named cases of a type.</summary>
    public Dictionary<int, bool> Found { get; } = [];

    /// <summary>The fields found.</summary>
    public HashSet<string> Names { get; } = [];

    public int Find(string field, bool hasCases = false)
    {
        int column = table.Columns.OfField(columnName(field));
        Found[column] = hasCases;
        Names.Add(field);
        table.Values.FieldColumns.Add(column);
        return column;
    }

    public bool Has(string field) => table.Columns.Optional(columnName(field)) is not null;
}
