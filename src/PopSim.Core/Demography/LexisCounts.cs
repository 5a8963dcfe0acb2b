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

/// <summary>
/// One group's figures. Events are kept by label, and made only once one happens. As doubles, counts are exact up to 2^53.
/// </summary>
internal sealed class LexisCounts(Label[] labels, double[] exposure, double[]?[] ends, double[]?[] changes)
{
    public readonly Label[] Labels = labels;
    public readonly double[] Exposure = exposure;
    public readonly double[]?[] Ends = ends;
    public readonly double[]?[] Changes = changes;

    public LexisCounts(LexisGrid grid)
        : this(grid.Labels, new double[grid.Cells], new double[grid.Labels.Length][], new double[grid.Labels.Length][])
    { }

    /// <summary>The grid must have every term's labels, in any order.</summary>
    public static LexisCounts Sum(LexisGrid grid, IEnumerable<LexisCounts> terms)
    {
        var sum = new LexisCounts(grid);
        foreach (LexisCounts term in terms)
        {
            AddTo(sum.Exposure, term.Exposure);
            for (int code = 0; code < term.Labels.Length; code++)
            {
                int place = term.Labels == grid.Labels ? code : Array.IndexOf(grid.Labels, term.Labels[code]);
                sum.Ends[place] = AddTo(sum.Ends[place], term.Ends[code]);
                sum.Changes[place] = AddTo(sum.Changes[place], term.Changes[code]);
            }
        }
        return sum;
    }

    public static double[] Sum(int cells, IEnumerable<double[]?> terms)
    {
        double[] sum = new double[cells];
        foreach (double[]? term in terms)
            AddTo(sum, term);
        return sum;
    }

    /// <summary>Null stands for zeros.</summary>
    private static double[]? AddTo(double[]? sum, double[]? term)
    {
        if (term is null)
            return sum;
        sum ??= new double[term.Length];
        for (int cell = 0; cell < sum.Length; cell++)
            sum[cell] += term[cell];
        return sum;
    }
}
