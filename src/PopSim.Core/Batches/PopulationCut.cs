namespace PopSim;

/// <summary>Cuts a population into batches, in its order. Lives that links connect all go to the batch of the first of them.</summary>
internal sealed class PopulationCut<T>
{
    private readonly Population<T> population;
    private readonly Shares shares;
    private readonly List<int> blockStarts = [0];

    // By position: the earlier life that a linked one follows. The first of each group follows nobody.
    private readonly Dictionary<int, int> leaders = [];
    private readonly ILookup<int, int> followers;

    public PopulationCut(Population<T> population, Shares shares)
    {
        this.population = population;
        this.shares = shares;
        foreach (LifeBlock<T> block in population.Blocks)
            blockStarts.Add(blockStarts[^1] + block.Count);
        JoinLinked();
        followers = leaders.Keys.ToArray().ToLookup(FirstOfGroup);
    }

    // The next id is the whole population's, so new ids lie beyond those of every founder.
    public Population<T> PartOf(Replicate batch)
    {
        IEnumerable<int> positions = Enumerable.Range((int)shares.FirstOf(batch.Index), shares.SizeOf(batch.Index));
        if (leaders.Count > 0)
            positions = positions
                .Where(life => !leaders.ContainsKey(life))
                .SelectMany(life => followers[life].Append(life))
                .Order();
        LifeBlock<T>[] blocks = population.Blocks;
        var kept = new BlockSequence<T>();
        int block = 0;
        foreach (int position in positions)
        {
            while (position >= blockStarts[block + 1])
                block++;
            kept.Copy(blocks[block], position - blockStarts[block]);
        }
        return population.Part(kept.Finish(), keepsActions: batch.Index == 0);
    }

    private void JoinLinked()
    {
        var starts = new Dictionary<LifeBlock<T>, int>(ReferenceEqualityComparer.Instance);
        foreach ((int number, LifeBlock<T> block) in population.Blocks.Index())
            starts[block] = blockStarts[number];
        int? GroupOf(int id) => population.Ids.Find(id) is var (block, row) ? FirstOfGroup(starts[block] + row) : null;
        foreach (LinkedPair pair in population.Provenance.Links.SelectMany(set => set.History))
        {
            if (GroupOf(pair.From) is { } one && GroupOf(pair.To) is { } other && one != other)
                leaders[Math.Max(one, other)] = Math.Min(one, other);
        }
    }

    // Union and find, with the path halved on the way.
    private int FirstOfGroup(int life)
    {
        while (leaders.TryGetValue(life, out int leader))
            life = leaders[life] = leaders.GetValueOrDefault(leader, leader);
        return life;
    }
}
