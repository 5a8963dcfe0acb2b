namespace PopSim.Core.Populations;

/// <summary>Writes the layers of a history into the blocks under them, which themselves stay as they are.</summary>
internal sealed class LayerMerge<T>
{
    private const int SmallBlock = LifeBlock<T>.Capacity / 8;

    private readonly List<BlockWriter<T>> writers = [];
    private readonly List<int> firstPositions = [];
    private int count;

    public LayerMerge(LifeBlock<T>[] oldest) => Array.ForEach(oldest, Append);

    public LifeBlock<T>[] Of(IEnumerable<HistoryLayer<T>> oldestFirst)
    {
        foreach (HistoryLayer<T> layer in oldestFirst)
        {
            int carried = 0;
            foreach (LifeBlock<T> block in layer.Blocks.Value)
            {
                if (carried == layer.Positions.Length)
                {
                    Append(block);
                    continue;
                }
                for (int row = 0; row < block.Count; row++)
                    CarryOn(layer.Positions[carried++], block, row, layer.KeepsChanges);
            }
        }
        return WithoutSmallBlocks([.. writers.Select(writer => writer.Finish())]);
    }

    // Each short run leaves a block of a few lives.
    private static LifeBlock<T>[] WithoutSmallBlocks(LifeBlock<T>[] blocks)
    {
        var merged = new List<LifeBlock<T>>();
        for (int first = 0, end; first < blocks.Length; first = end)
        {
            for (
                end = first + 1;
                end < blocks.Length && Math.Max(blocks[first].Count, blocks[end].Count) < SmallBlock;
                end++
            ) { }
            if (end == first + 1)
            {
                merged.Add(blocks[first]);
                continue;
            }
            var joined = new BlockSequence<T>();
            foreach (LifeBlock<T> block in blocks[first..end])
            {
                for (int row = 0; row < block.Count; row++)
                    joined.Copy(block, row);
            }
            merged.AddRange(joined.Finish());
        }
        return [.. merged];
    }

    private void Append(LifeBlock<T> block)
    {
        writers.Add(new BlockWriter<T>(block, new ChangeLog<T>()));
        firstPositions.Add(count);
        count += block.Count;
    }

    private void CarryOn(int position, LifeBlock<T> block, int row, bool keepsChanges)
    {
        int found = firstPositions.BinarySearch(position);
        int number = found >= 0 ? found : ~found - 1;
        BlockWriter<T> writer = writers[number];
        int target = position - firstPositions[number];
        if (!keepsChanges)
            writer.ChangeUnrecorded(target, block.FirstSpellStart(row), block.Traits[row]);
        foreach (Change<T> change in block.ChangesOf(row))
            writer.Change(target, change.Time, change.Before, block.Traits[row], change.Label, change.KeepsDuration);
        if (block.End(row) < double.PositiveInfinity)
            writer.End(target, block.End(row), block.Cause(row));
    }
}
