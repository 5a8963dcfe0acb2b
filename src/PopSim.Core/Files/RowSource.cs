namespace PopSim;

/// <summary>A file that cannot be read, with the place and the cure.</summary>
public sealed class DataFileException : Exception
{
    internal DataFileException(
        string path,
        string problem,
        int line = 0,
        string? column = null,
        Exception? inner = null
    )
        : base(
            path
                + (line > 0 ? Say($", line {line}") : "")
                + (column is null ? "" : $", column '{Brief(column)}'")
                + $": {problem}",
            inner
        ) => (Path, Line, Column) = (path, line, column);

    /// <summary>The file.</summary>
    public string Path { get; }

    /// <summary>The line or row, from 1; 0 if the fault has no one line.</summary>
    public int Line { get; }

    /// <summary>The column's name, if the fault is in one cell.</summary>
    public string? Column { get; }
}

/// <summary>The rows of a file as text, starting with its header.</summary>
internal abstract class RowSource : IDisposable
{
    public abstract int Line { get; }

    public abstract int Count { get; }

    /// <summary>The decimal mark, where the format fixes it.</summary>
    public virtual char? FixedMark => null;

    /// <summary>The mark to take when the numbers do not show it; null where either is common.</summary>
    public virtual char? UsualMark => '.';

    public abstract ReadOnlySpan<char> this[int column] { get; }

    public abstract bool MoveNext();

    public abstract void Dispose();

    public string[] ToArray() => [.. Enumerable.Range(0, Count).Select(column => this[column].Trim().ToString())];
}

/// <summary>Rows that arrive as arrays of strings.</summary>
internal sealed class ListedRows(IEnumerable<(int Line, string[] Cells)> rows, char? fixedMark) : RowSource
{
    private readonly IEnumerator<(int Line, string[] Cells)> cursor = rows.GetEnumerator();

    public override int Line => cursor.Current.Line;

    public override int Count => cursor.Current.Cells.Length;

    public override char? FixedMark => fixedMark;

    public override ReadOnlySpan<char> this[int column] => cursor.Current.Cells[column];

    public override bool MoveNext() => cursor.MoveNext();

    public override void Dispose() => cursor.Dispose();
}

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
