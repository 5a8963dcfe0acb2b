namespace PopSim.Core.Files;

/// <summary>Compares the rows of a saved population, as they are read, with the checksums in its last row.</summary>
internal sealed class SavedFileCheck
{
    private readonly TableReader table;
    private readonly int checkColumn;
    private readonly (int Saved, int InFile, Column Column)[] inUse;
    private readonly Checksums found;
    private string? recorded;

    /// <summary>Call it once every column in use has been found.</summary>
    public SavedFileCheck(TableReader table, SavedState? state, int? checkColumn)
    {
        this.table = table;
        if (state?.Columns is not { } columns || checkColumn is null)
            throw Changed(table, $"what PopSim wrote in '{SavedColumns.State}' or '{SavedColumns.Check}' is gone");
        this.checkColumn = checkColumn.Value;
        found = new Checksums(columns.Length);
        inUse =
        [
            .. columns
                .Select((column, saved) => (Saved: saved, InFile: Find(column), column))
                .Where(entry => table.Columns.Used.Contains(entry.InFile)),
        ];
        table.RowSeen += AddRow;
    }

    public static DataFileException Changed(TableReader table, string sign) =>
        new(
            table.Path,
            $"it is cut short, damaged or edited: {sign}. Restore it or, if it was changed on purpose, read it with ReadOptions.allowEdits."
        );

    public void Finish()
    {
        string[] actual = found.ToString().Split(' ');
        string[] expected = recorded?.Split(' ') ?? [];
        if (expected.Length != actual.Length)
            throw Changed(table, "its last row is not the one that PopSim wrote last");
        if (expected[1] != actual[1])
            throw Changed(table, $"it has {actual[1]} rows, and was saved with {expected[1]}");
        foreach ((int saved, _, Column column) in inUse)
        {
            if (expected[3 + saved] != actual[3 + saved])
                throw Changed(table, $"the column '{column.Name}' does not match its checksum");
        }
    }

    private int Find(Column column) =>
        ColumnName.Find(table.Header.Columns, column.Name) is [int only]
            ? only
            : throw Changed(table, $"the column '{column.Name}' is gone");

    private void AddRow()
    {
        for (int i = 0; i < inUse.Length; i++)
            Add(inUse[i].Saved, inUse[i].InFile, inUse[i].Column.Kind);
        found.Rows++;
        recorded = table.Values.IsMissing(checkColumn) ? null : table.Values.Text(checkColumn);
    }

    // A cell that already has its column's kind, as all of Parquet's do, needs no conversion.
    private void Add(int saved, int column, CellKind kind)
    {
        Cell cell = table[column];
        if (cell.Kind == CellKind.Missing && cell.Text is not "NaN")
            found.AddMissing(saved);
        else if (kind == CellKind.Number)
            found.AddNumber(saved, cell.Kind == kind ? cell.Number : table.Values.Number(column));
        else if (kind == CellKind.Whole)
            found.AddWhole(
                saved,
                cell.Kind == kind ? cell.Whole : table.Values.Whole(column, long.MinValue, long.MaxValue)
            );
        else if (kind == CellKind.Truth)
            found.AddWhole(saved, (cell.Kind == kind ? cell.Truth : table.Values.Truth(column)) ? 1 : 0);
        else
            found.AddText(saved, cell.Kind == kind ? cell.Text : table.Values.Text(column));
    }
}
