namespace PopSim;

/// <summary>Sorted edges with a guide table, so that finding a value's class takes constant time.</summary>
internal sealed class Edges
{
    private readonly double[] edges; // Ends in NaN, which no value reaches.
    private readonly int[] guide; // For each equal cell, the number of edges in the cells before it.
    private readonly double first;
    private readonly double cellsPerUnit;
    private readonly double lastCell;

    public Edges(ReadOnlySpan<double> sorted, int cellsPerEdge = 4)
    {
        edges = [.. sorted, double.NaN];
        guide = new int[(Math.Max(sorted.Length - 1, 0) * cellsPerEdge) + 1];
        lastCell = guide.Length - 1;
        if (sorted.IsEmpty)
            return;
        first = sorted[0];
        cellsPerUnit = lastCell / (sorted[^1] - first);
        if (!double.IsFinite(cellsPerUnit))
            cellsPerUnit = 0;
        int before = 0;
        for (int cell = 0; cell < guide.Length; cell++)
        {
            while (before < sorted.Length && CellOf(sorted[before]) < cell)
                before++;
            guide[cell] = before;
        }
    }

    public int Count => edges.Length - 1;

    public ReadOnlySpan<double> Values => edges.AsSpan(0, Count);

    public double this[int index] => edges[index];

    /// <summary>The number of edges at or below <paramref name="value"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Rank(double value)
    {
        double[] all = edges;
        int rank = guide[CellOf(value)];
        rank += Unsafe.BitCast<bool, byte>(value >= all[rank]); // Without a branch: this step is a coin toss.
        while (value >= all[rank])
            rank++;
        return rank;
    }

    /// <summary>The number of edges strictly below <paramref name="value"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public int RankBelow(double value)
    {
        double[] all = edges;
        int rank = guide[CellOf(value)];
        rank += Unsafe.BitCast<bool, byte>(value > all[rank]);
        while (value > all[rank])
            rank++;
        return rank;
    }

    /// <summary>
    /// The number of edges reached by <paramref name="time"/> on a clock started at <paramref name="origin"/>.
    /// An edge is reached at origin + edge, however time - origin rounds.
    /// </summary>
    [MethodImpl(AggressiveInlining)]
    public int Rank(double origin, double time)
    {
        double[] all = edges;
        int rank = Rank(time - origin);
        while (origin + all[rank] <= time)
            rank++;
        while (rank > 0 && origin + all[rank - 1] > time)
            rank--;
        return rank;
    }

    /// <summary>The date of the first edge after <paramref name="time"/>, or infinity.</summary>
    public double NextDate(double origin, double time) => DateOf(origin, Rank(origin, time));

    /// <summary>The date of an edge; infinity for the one past the last.</summary>
    public double DateOf(double origin, int index) => index < Count ? origin + edges[index] : double.PositiveInfinity;

    [MethodImpl(AggressiveInlining)]
    private int CellOf(double value)
    {
        // Native maxima differ by platform on NaN (infinity times zero), hence the second clamp.
        double cell = double.MinNative(double.MaxNative((value - first) * cellsPerUnit, 0), lastCell);
        return (int)Math.Min((uint)double.ConvertToIntegerNative<int>(cell), (uint)(guide.Length - 1));
    }
}
