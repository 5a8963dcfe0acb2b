namespace PopSim;

/// <summary>What marks a header: <c>KeyOf</c> gives the column that every row must fill, or -1.</summary>
internal sealed record HeaderRule(string Wanted, Func<string[], int> KeyOf)
{
    public const int LinesSearched = 200;

    /// <summary>
    /// The first row that looks like a header and has data under it, since a title can mention the same words.
    /// Failing that the first that looks like one, whose bad cells will then be named.
    /// </summary>
    public (int Line, bool HasData, int Width)? Find(IEnumerable<(int Line, string[] Cells)> head, bool needsEqualWidth)
    {
        (int Line, string[] Cells)[] rows = [.. head.Where(row => row.Cells.Any(cell => cell.Length > 0))];
        (int, bool, int)? fallback = null;
        for (int i = 0; i < rows.Length; i++)
        {
            if (KeyOf(rows[i].Cells) is not (>= 0 and int key))
                continue;
            string[]? next = i + 1 < rows.Length ? rows[i + 1].Cells : null;
            if (needsEqualWidth && next is not null && next.Length != rows[i].Cells.Length)
                continue;
            if (next is not null && key < next.Length && next[key].Any(char.IsAsciiDigit) && KeyOf(next) < 0)
                return (rows[i].Line, true, rows[i].Cells.Length);
            fallback ??= (rows[i].Line, false, rows[i].Cells.Length);
        }
        return fallback;
    }

    public DataFileException NotFound(string path) =>
        new(
            path,
            Say(
                $"none of its first {LinesSearched} lines is a header with {Wanted}. Add one, or name the column in the options."
            )
        );
}
