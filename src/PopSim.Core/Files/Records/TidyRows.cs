namespace PopSim.Core.Files;

/// <summary>Flattens records into a table, with one column for each field.</summary>
internal static class TidyRows
{
    /// <summary>The cells of a row last until the next is read.</summary>
    public static (Column[] Columns, IEnumerable<object?[]> Cells) Of<TRow>(IEnumerable<TRow> rows)
    {
        var shape = Shape.Of(typeof(TRow), "value");
        Column[] columns = [.. shape.Columns];
        Column.RequireDistinct(columns);
        object?[] cells = new object?[columns.Length];
        object?[] CellsOf(TRow row)
        {
            shape.Store(row, cells, 0);
            return cells;
        }
        return (columns, rows.Select(CellsOf));
    }
}
