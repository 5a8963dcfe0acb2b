using System.Runtime.InteropServices;

namespace PopSim.Core.Populations;

/// <summary>Finds a life by its id. It holds stretches of consecutive ids, so it is tiny unless ids are scattered.</summary>
internal sealed class IdIndex<T>
{
    private readonly LifeBlock<T>[] blocks;
    private readonly List<int> firstIds = [];
    private readonly List<Stretch> stretches = [];

    public IdIndex(LifeBlock<T>[] blocks)
    {
        this.blocks = blocks;
        for (int number = 0; number < blocks.Length; number++)
        {
            LifeBlock<T> block = blocks[number];
            for (int row = 0; row < block.Count; row += stretches[^1].Length)
            {
                firstIds.Add(block.Id(row));
                stretches.Add(new Stretch(number, row, ConsecutiveIds(block, row)));
            }
        }
        CollectionsMarshal.AsSpan(firstIds).Sort(CollectionsMarshal.AsSpan(stretches));
    }

    public (LifeBlock<T> Block, int Row)? Find(int id)
    {
        int found = firstIds.BinarySearch(id);
        int place = found >= 0 ? found : ~found - 1;
        if (place < 0)
            return null;
        Stretch stretch = stretches[place];
        int offset = id - firstIds[place];
        return offset < stretch.Length ? (blocks[stretch.Block], stretch.FirstRow + offset) : null;
    }

    private static int ConsecutiveIds(LifeBlock<T> block, int firstRow)
    {
        if (block.Ids is not { } ids)
            return block.Count;
        int end = firstRow + 1;
        while (end < block.Count && ids[end] == ids[end - 1] + 1)
            end++;
        return end - firstRow;
    }

    private readonly record struct Stretch(int Block, int FirstRow, int Length);
}
