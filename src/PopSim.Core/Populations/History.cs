namespace PopSim.Core.Populations;

/// <summary>Lives that have not ended, with only their latest spells, and the position of each among all the lives.</summary>
internal sealed record Survivors<T>(LifeBlock<T>[] Blocks, int[] Positions);

/// <summary>
/// What happened after a past. Its first rows carry on that past's survivors, which stand at <c>Positions</c>; the
/// blocks after those hold new lives.
/// </summary>
internal sealed record HistoryLayer<T>(History<T> Past, int[] Positions, Lazy<LifeBlock<T>[]> Blocks, bool KeepsChanges)
{
    /// <summary>The position among all the lives of a layer's row with this number.</summary>
    public static int PositionOf(int row, History<T> past, int[] positions) =>
        row < positions.Length ? positions[row] : past.Count + row - positions.Length;
}

/// <summary>
/// The lives of a population, in the order in which they were recorded. A resumed or forked run lays a layer on its
/// past instead of copying it. Layers are merged only when the whole is asked for, or when they outweigh it.
/// </summary>
internal sealed class History<T>
{
    public static readonly History<T> Empty = new([]);

    private const int RowsThatALayerWeighs = 256;
    private const int LightWeight = 1 << 16;

    private readonly Lock gate = new();
    private readonly long layersWeight;
    private volatile LifeBlock<T>[]? whole;
    private volatile HistoryLayer<T>? layer;
    private Survivors<T>? survivors;

    public History(LifeBlock<T>[] blocks)
    {
        whole = blocks;
        foreach (LifeBlock<T> block in blocks)
        {
            Count += block.Count;
            Changes += block.Changes.Length;
        }
    }

    /// <summary>The counts are of the layer's own rows and changes.</summary>
    public History(HistoryLayer<T> layer, int rows, long changes, Survivors<T>? survivors)
    {
        History<T> past = layer.Past;
        if (past.LayersWeight > (2 * (past.Count + past.Changes)) + LightWeight)
            past.Merge();
        this.layer = layer;
        this.survivors = survivors;
        Count = past.Count + rows - layer.Positions.Length;
        Changes = past.Changes + changes;
        layersWeight = past.LayersWeight + layer.Positions.Length + RowsThatALayerWeighs;
    }

    public int Count { get; }

    /// <summary>The recorded changes of traits.</summary>
    public long Changes { get; }

    public LifeBlock<T>[] Blocks => whole ?? Merge();

    /// <summary>Blocks that hold every life that has not ended, in order, and perhaps few others.</summary>
    public LifeBlock<T>[] Latest => survivors?.Blocks ?? layer?.Blocks.Value ?? Blocks;

    public Survivors<T> Survivors => survivors ??= FindSurvivors();

    /// <summary>Whether going through all of it costs about as little as going through its survivors.</summary>
    public bool IsMostlySurvivors =>
        whole is { } blocks
        && blocks.Length <= 16 + (Count / 256)
        && Count + Changes <= 256 + (2L * blocks.Sum(block => block.CountUnended()));

    private long LayersWeight => whole is null ? layersWeight : 0;

    /// <summary>Only the survivors, their parents, their parents' parents and so on.</summary>
    public History<T> Ancestry()
    {
        LifeBlock<T>[] blocks = Blocks;
        var index = new IdIndex<T>(blocks);
        var ancestors = new HashSet<int>();
        var unvisited = new Stack<int>();
        void AddParents(LifeBlock<T> block, int row)
        {
            foreach (int parent in (ReadOnlySpan<int>)[block.Parent(row), block.SecondParent(row)])
            {
                if (parent >= 0 && ancestors.Add(parent))
                    unvisited.Push(parent);
            }
        }
        foreach (LifeBlock<T> block in Survivors.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
                AddParents(block, row);
        }
        while (unvisited.TryPop(out int ancestor))
        {
            if (index.Find(ancestor) is var (found, place))
                AddParents(found, place);
        }
        var kept = new BlockSequence<T>();
        foreach (LifeBlock<T> block in blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                if (block.End(row) == double.PositiveInfinity || ancestors.Contains(block.Id(row)))
                    kept.Copy(block, row);
            }
        }
        return new History<T>(kept.Finish());
    }

    private LifeBlock<T>[] Merge()
    {
        lock (gate)
        {
            var layers = new Stack<HistoryLayer<T>>();
            History<T> oldest = this;
            for (; oldest.layer is { } above; oldest = above.Past)
                layers.Push(above);
            whole ??= new LayerMerge<T>(oldest.whole!).Of(layers);
            layer = null;
            return whole;
        }
    }

    private Survivors<T> FindSurvivors()
    {
        HistoryLayer<T>? top = layer;
        var found = new BlockSequence<T>();
        var positions = new List<int>();
        int before = 0;
        foreach (LifeBlock<T> block in top?.Blocks.Value ?? Blocks)
        {
            for (int row = block.NextUnended(0); row < block.Count; row = block.NextUnended(row + 1))
            {
                found.Add(block.Latest(row, double.NegativeInfinity), block.Parent(row), block.SecondParent(row));
                positions.Add(
                    top is null ? before + row : HistoryLayer<T>.PositionOf(before + row, top.Past, top.Positions)
                );
            }
            before += block.Count;
        }
        return new Survivors<T>(found.Finish(), [.. positions]);
    }
}
