namespace PopSim.Core.Files;

/// <summary>Applies <c>fillDown</c> and <c>relabel</c> to the cells of a table's current row.</summary>
internal sealed class LabelEdits(TableReader table)
{
    private readonly Dictionary<int, StoredCell> above = table
        .Settings.FilledDown.Select(table.Columns.Named)
        .Distinct()
        .ToDictionary(column => column, _ => default(StoredCell));

    private readonly HashSet<string> met = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Remembers the row's labels for the rows below. True if it holds nothing else, and so only heads them.</summary>
    public bool TakeLabels(RowSource row)
    {
        int[] filled = [.. Enumerable.Range(0, row.Count).Where(column => !row[column].IsBlank)];
        foreach (int column in filled.Where(above.ContainsKey))
            above[column] = new StoredCell(row[column].Kind, row[column].Whole, row[column].Text.ToString());
        return table.IsByAge && filled.All(above.ContainsKey);
    }

    public Cell Apply(int column, Cell cell)
    {
        if (cell.IsBlank && above.TryGetValue(column, out StoredCell label))
            cell = label.View();
        string old = cell.ToString().Replace("T00:00:00", "", StringComparison.Ordinal);
        if (!table.Settings.NewLabels.TryGetValue(old, out string? given) || !Suits(column, old, given))
            return cell;
        met.Add(old);
        return Cell.Written(given);
    }

    public void Finish()
    {
        foreach (
            (string old, string given) in table.Settings.NewLabels.OrderBy(pair => pair.Key, StringComparer.Ordinal)
        )
        {
            if (!met.Contains(old) && !table.Header.Columns.Any(name => name.Parts.Contains(given)))
                throw new DataFileException(
                    table.Path,
                    $"no label in use says '{old}'. Correct ReadOptions.relabel, or remove it."
                );
            table.Log.Labels.Add($"'{old}' read as '{given}'");
        }
        if (above.Count > 0)
            table.Log.Labels.Add($"Filled down: {Quoted(above.Keys.Select(table.Columns.NameOf))}");
    }

    // The code 1 for men is also an age and a count. So an age can only become a class, and a figure only missing.
    private bool Suits(int column, string old, string given) =>
        Numerals.Parse(old, '.') is null
        || (
            table.IsByAge && column == table.Header.Key && table.Header.Columns[column].ClassPart is null
                ? ClassLabel.Parse(given) is not null || ClassLabel.IsTotal(given)
                : !table.Values.IsNumeric(column) || Spellings.IsMissing(given)
        );
}
