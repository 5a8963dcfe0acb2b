namespace PopSim;

/// <summary>The ids in a table of lives. A whole number is its own id, and each other reference gets the lowest that is free.</summary>
internal sealed class IdColumn(TableReader table)
{
    public const int HighestId = int.MaxValue - 1;
    public const int None = -1;

    private readonly OrderedDictionary<string, int> references = [];
    private readonly HashSet<int> owned = [];

    public Dictionary<int, string> References => references.ToDictionary(known => known.Value, known => known.Key);

    public static int? Number(CellValues values, int column) =>
        values.TryWhole(column) is >= 0 and <= HighestId and long number ? (int)number : null;

    /// <summary>For a reference, a negative number that <see cref="Settled"/> turns into its id.</summary>
    public int Read(int column)
    {
        if (Number(table.Values, column) is { } number)
            return number;
        string text = table.Values.Text(column);
        if (table.Values.IsMissing(column) || Names.Plain(text) is "total" or "totals" or "grandtotal" or "sum")
            throw table.Fault(
                $"'{text}' is no life's id. Give it one, or number the lives by row with ReadOptions.withoutColumn \"id\". {table.HowToLeaveOut}.",
                column
            );
        references.TryAdd(text, None, out int position);
        return None - 1 - position;
    }

    /// <summary>As <see cref="Read"/>, where no other row may have the same reference.</summary>
    public int ReadOnce(int column) =>
        Read(column) is var read && (read >= 0 || owned.Add(read))
            ? read
            : throw table.Fault(
                $"the id '{Brief(table.Values.Text(column))}' is used twice. Give each life its own, number them by row with ReadOptions.withoutColumn \"id\" or, if the rows are spells, use ReadOptions.spells.",
                column
            );

    /// <summary>Call it after the last row, with all that <see cref="Read"/> gave.</summary>
    public void Settle(IEnumerable<int> read)
    {
        HashSet<int> taken = references.Count == 0 ? [] : [.. read];
        for (int position = 0, id = 0; position < references.Count; id++)
        {
            if (!taken.Contains(id))
                references.SetAt(position++, id);
        }
        if (references.Count > 0)
            table.Log.Note(
                Say(
                    $"Ids such as '{Brief(references.GetAt(0).Key)}' were kept as references, and their lives given free numbers from 0"
                )
            );
    }

    public int Settled(int read) => read >= None ? read : references.GetAt(None - 1 - read).Value;
}
