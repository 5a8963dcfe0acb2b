namespace PopSim;

/// <summary>Lives waiting to be simulated, with the key of each one's lineage. Founders have none: their ids serve.</summary>
internal readonly record struct Brood<T>(LifeBlock<T> Block, ulong[]? Lineages);

/// <summary>Gathers the children and newcomers of one job, in order.</summary>
internal sealed class Nursery<T>
{
    private readonly List<Brood<T>> full = [];
    private readonly List<ulong> lineages = [];
    private BlockWriter<T> writer = new();

    [MethodImpl(AggressiveInlining)]
    public void Add(int parent, double birth, double entry, T traits, ulong lineage)
    {
        if (writer.IsFull)
            Close();
        writer.Append(writer.Count, parent, birth, entry, traits);
        lineages.Add(lineage);
    }

    /// <summary>Hands over everyone gathered so far. Their ids are still to be given.</summary>
    public Brood<T>[] Collect()
    {
        if (writer.Count > 0)
            Close();
        Brood<T>[] broods = [.. full];
        full.Clear();
        return broods;
    }

    /// <summary>Joins broods that fit in one block.</summary>
    public Brood<T> Merge(List<Brood<T>> broods)
    {
        foreach ((LifeBlock<T> block, ulong[]? keys) in broods)
        {
            for (int row = 0; row < block.Count; row++)
                Add(block.Parent(row), block.Births[row], block.Entry(row), block.Traits[row], keys![row]);
        }
        return Collect()[0];
    }

    private void Close()
    {
        full.Add(new Brood<T>(writer.Drain(), [.. lineages]));
        lineages.Clear();
    }
}
