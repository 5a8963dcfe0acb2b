namespace PopSim;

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
