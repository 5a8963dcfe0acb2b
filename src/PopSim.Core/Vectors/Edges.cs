using System.Numerics;

namespace PopSim.Core.Vectors;

/// <summary>Sorted edges with a guide table, so that finding a value's class takes constant time.</summary>
internal readonly struct Edges
{
    private readonly Unchecked<double> edges; // Ends in NaN, which no value reaches.
    private readonly Unchecked<int> guide; // For each equal cell, the number of edges in the cells before it.
    private readonly double first;
    private readonly double cellsPerUnit;
    private readonly double lastCell;
    private readonly int cellMask;

    public Edges(ReadOnlySpan<double> sorted, int cellsPerEdge = 4)
    {
        edges = new([.. sorted, double.NaN]);
        guide = new((int)BitOperations.RoundUpToPowerOf2((uint)Math.Max((sorted.Length - 1) * cellsPerEdge, 1)));
        lastCell = cellMask = guide.Items.Length - 1;
        if (sorted.IsEmpty)
            return;
        first = sorted[0];
        cellsPerUnit = lastCell / (sorted[double.IsFinite(sorted[^1]) || sorted.Length == 1 ? ^1 : ^2] - first);
        if (!double.IsFinite(cellsPerUnit))
            cellsPerUnit = 0;
        int before = 0;
        for (int cell = 0; cell < guide.Items.Length; cell++)
        {
            while (before < sorted.Length && Find.CellOf(sorted[before]) < cell)
                before++;
            guide[cell] = before;
        }
    }

    public int Count => edges.Items.Length - 1;

    public ReadOnlySpan<double> Values => edges.Items.AsSpan(0, Count);

    public double this[int index] => edges.Items[index];

    /// <summary>For a loop to keep in a local, and so in registers.</summary>
    public Finder Find
    {
        [MethodImpl(AggressiveInlining)]
        get => new(this);
    }

    /// <summary>The edges of classes: at least two, rising, and the last may be infinite.</summary>
    public static Edges OfClasses(IEnumerable<double> edges, string what)
    {
        double[] all = [.. edges];
        Require.AtLeast(2, all.Length, $"The number of {what}");
        Require.Increasing(all[^1] == double.PositiveInfinity ? all[..^1] : all, $"The {what}");
        return new Edges(all);
    }

    /// <inheritdoc cref="Finder.Rank(double)"/>
    [MethodImpl(AggressiveInlining)]
    public int Rank(double value) => Find.Rank(value);

    /// <inheritdoc cref="Finder.Rank(double, double)"/>
    [MethodImpl(AggressiveInlining)]
    public int Rank(double origin, double time) => Find.Rank(origin, time);

    /// <summary>The date of the first edge after <paramref name="time"/>, or infinity.</summary>
    public double NextDate(double origin, double time) => DateOf(origin, Rank(origin, time));

    /// <summary>The date of an edge; infinity for the one past the last.</summary>
    public double DateOf(double origin, int index) => index < Count ? origin + edges[index] : double.PositiveInfinity;

    [method: MethodImpl(AggressiveInlining)]
    public readonly ref struct Finder(scoped in Edges source)
    {
        private readonly Held<double> edges = source.edges;
        private readonly Held<int> guide = source.guide;
        private readonly double first = source.first;
        private readonly double cellsPerUnit = source.cellsPerUnit;
        private readonly double lastCell = source.lastCell;
        private readonly int cellMask = source.cellMask;

        /// <summary>The number of edges at or below <paramref name="value"/>.</summary>
        [MethodImpl(AggressiveInlining)]
        public int Rank(double value)
        {
            int rank = guide[CellOf(value)];
            rank += value >= edges[rank] ? 1 : 0; // Without a branch: this step is a coin toss.
            while (value >= edges[rank])
                rank++;
            return rank;
        }

        /// <summary>The number of edges strictly below <paramref name="value"/>.</summary>
        [MethodImpl(AggressiveInlining)]
        public int RankBelow(double value)
        {
            int rank = guide[CellOf(value)];
            rank += value > edges[rank] ? 1 : 0;
            while (value > edges[rank])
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
            int rank = Rank(time - origin);
            while (origin + edges[rank] <= time)
                rank++;
            while (rank > 0 && origin + edges[rank - 1] > time)
                rank--;
            return rank;
        }

        // Native maxima differ by platform on NaN (infinity times zero), hence the mask.
        [MethodImpl(AggressiveInlining)]
        public int CellOf(double value) =>
            cellMask
            & double.ConvertToIntegerNative<int>(
                double.MinNative(double.MaxNative((value - first) * cellsPerUnit, 0), lastCell)
            );
    }
}
