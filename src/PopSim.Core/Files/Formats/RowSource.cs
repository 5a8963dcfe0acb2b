namespace PopSim.Core.Files;

/// <summary>Rows of cells, read one at a time.</summary>
internal abstract class RowSource : IDisposable
{
    /// <summary>The line of a text file, or the row of a sheet or of Parquet, from 1.</summary>
    public abstract int Line { get; }

    public abstract int Count { get; }

    /// <summary>Why the row could not be split into cells. Its one cell is then the whole line.</summary>
    public virtual string? Defect => null;

    public abstract Cell this[int column] { get; }

    public abstract bool MoveNext();

    public abstract void Dispose();

    /// <summary>The remaining rows as text, for finding a header among them.</summary>
    public IEnumerable<(int Line, string[] Cells)> Texts()
    {
        while (MoveNext())
            yield return (Line, [.. Enumerable.Range(0, Count).Select(column => this[column].ToString())]);
    }
}

/// <summary>Rows that arrive as arrays.</summary>
internal sealed class ListedRows(IEnumerable<(int Line, StoredCell[] Cells)> rows) : RowSource
{
    private readonly IEnumerator<(int Line, StoredCell[] Cells)> cursor = rows.GetEnumerator();

    public override int Line => cursor.Current.Line;

    public override int Count => cursor.Current.Cells.Length;

    public override Cell this[int column] => cursor.Current.Cells[column].View();

    public override bool MoveNext() => cursor.MoveNext();

    public override void Dispose() => cursor.Dispose();
}
