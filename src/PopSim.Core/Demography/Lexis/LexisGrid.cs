using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Demography;

internal enum LexisColumns
{
    Period,
    Cohort,
    Duration,
}

/// <summary>The classes of a Lexis table. Cells are stored column by column, as Math.NET stores them.</summary>
internal sealed record LexisGrid(
    Edges Ages,
    Edges Times,
    LexisColumns Kind,
    Label[] Labels,
    string[] CustomEvents,
    bool IsExpected = false
)
{
    public bool ByCohort => Kind == LexisColumns.Cohort;

    public int Rows => Ages.Count - 1;

    public int Columns => Times.Count - 1;

    public int Cells => Rows * Columns;

    /// <summary>The number of the columns' edges that a life has reached at a date. The origin is that of its duration.</summary>
    [MethodImpl(AggressiveInlining)]
    public int ColumnRank(double birth, double origin, double time) =>
        Kind == LexisColumns.Duration ? Times.Rank(origin, time) : Times.Rank(ByCohort ? birth : time);

    /// <summary>The grid of a sum: the same classes, and the labels of both.</summary>
    public LexisGrid Join(LexisGrid other)
    {
        string? difference =
            Kind != other.Kind
                ? $"one is by {NameOf(Kind)} and the other by {NameOf(other.Kind)}"
                : Difference("age", Ages, other.Ages) ?? Difference(EdgeName(Kind), Times, other.Times);
        return difference is null
            ? this with
            {
                Labels = [.. Labels.Union(other.Labels)],
                CustomEvents = [.. CustomEvents.Union(other.CustomEvents)],
                IsExpected = IsExpected || other.IsExpected,
            }
            : throw new ArgumentException(
                $"These Lexis tables cannot be added: {difference}. Count both on the same grid."
            );
    }

    public static string NameOf(LexisColumns kind) => kind.ToString().ToLowerInvariant();

    public static string EdgeName(LexisColumns kind) => kind == LexisColumns.Cohort ? "birth" : NameOf(kind);

    private static string? Difference(string what, Edges left, Edges right)
    {
        int same = left.Values.CommonPrefixLength(right.Values);
        return left.Count != right.Count ? Say($"one has {left.Count} {what} edges and the other {right.Count}")
            : same < left.Count ? Say($"one has the {what} edge {left[same]} where the other has {right[same]}")
            : null;
    }
}
