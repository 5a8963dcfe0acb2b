namespace PopSim;

/// <summary>The classes of a Lexis table. Cells are stored column by column, as Math.NET stores them.</summary>
internal sealed record LexisGrid(Edges Ages, Edges Times, bool ByCohort, Label[] Labels)
{
    public int Rows => Ages.Count - 1;

    public int Columns => Times.Count - 1;

    public int Cells => Rows * Columns;

    /// <summary>The grid of a sum: the same classes, and the labels of both.</summary>
    public LexisGrid Join(LexisGrid other)
    {
        string? difference =
            ByCohort != other.ByCohort
                ? "one is by period and the other by cohort"
                : Difference("age", Ages, other.Ages) ?? Difference(ByCohort ? "birth" : "period", Times, other.Times);
        return difference is null
            ? this with
            {
                Labels = [.. Labels.Union(other.Labels)],
            }
            : throw new ArgumentException(
                $"These Lexis tables cannot be added: {difference}. Count both on the same grid."
            );
    }

    private static string? Difference(string what, Edges left, Edges right)
    {
        int same = left.Values.CommonPrefixLength(right.Values);
        return left.Count != right.Count ? Say($"one has {left.Count} {what} edges and the other {right.Count}")
            : same < left.Count ? Say($"one has the {what} edge {left[same]} where the other has {right[same]}")
            : null;
    }
}
