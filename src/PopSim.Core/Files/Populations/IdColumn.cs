namespace PopSim;

/// <summary>The ids of lives in a table: whole numbers, or references that only the traits keep.</summary>
internal static class IdColumn
{
    private const int HighestId = int.MaxValue - 1;

    /// <summary>Null if lives are numbered by row: without the column, or if the traits read references such as M00017 from it.</summary>
    public static int? Find(TableReader table, FieldColumns fields) =>
        table.Columns.Optional("id") is { } column && !(fields.Found.ContainsKey(column) && HoldsReferences(table))
            ? column
            : null;

    public static int Read(CellValues values, int column, string name) =>
        TryRead(values, column)
        ?? (int)
            values.Whole(
                column,
                0,
                HighestId,
                $"Keep it in a string field of the traits with that name, or ignore it with ReadOptions.withoutColumn \"{name}\""
            );

    private static int? TryRead(CellValues values, int column) =>
        values.TryWhole(column) is >= 0 and <= HighestId and long number ? (int)number : null;

    private static string Named(Cell cell) => cell.IsBlank ? "the empty cell" : $"'{Brief(cell.ToString())}'";

    private static bool HoldsReferences(TableReader table)
    {
        using TableReader rows = table.Again();
        int column = rows.Columns.Required("id");
        (int numbers, int references) = (0, 0);
        string? first = null;
        while (rows.MoveNext())
        {
            if (TryRead(rows.Values, column) is not null)
                numbers++;
            else if (references++ == 0)
                first = Say($"{Named(rows[column])} at line {rows.Line}");
        }
        if (references == 0)
            return false;
        table.Log.Note($"Lives were numbered by row, from 0, since {first} cannot be an id");
        if (numbers > references)
            table.Log.Warn(
                "ids replaced",
                $"most ids are whole numbers, but {first} cannot be one, so the lives were numbered by row instead. Correct it, or find lives by their traits and not by id."
            );
        return true;
    }
}
