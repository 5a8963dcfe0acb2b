using PopSim.Core.Populations;

namespace PopSim.Core.Batches;

/// <summary>
/// Cuts a population into batches, in its order. Lives that links connect all go to the batch of the first of them. The
/// links and the log are dealt out once, so that a batch costs only its own share.
/// </summary>
internal sealed class PopulationCut<T>
{
    private readonly Population<T> population;
    private readonly Shares shares;
    private readonly Dictionary<LifeBlock<T>, int> blockStarts = new(ReferenceEqualityComparer.Instance);

    // By position: the earlier life that a linked one follows. The first of each group follows nobody.
    private readonly Dictionary<int, int> leaders = [];
    private readonly ILookup<int, int> followers;

    private readonly Provenance ofAnyPart;
    private readonly (Link Kind, ILookup<int?, LinkedPair> ByBatch)[] links;
    private readonly ILookup<int?, LoggedEvent>? events;

    public PopulationCut(Population<T> population, Shares shares)
    {
        this.population = population;
        this.shares = shares;
        int start = 0;
        foreach (LifeBlock<T> block in population.Blocks)
        {
            blockStarts[block] = start;
            start += block.Count;
        }
        JoinLinked();
        followers = leaders.Keys.ToArray().ToLookup(FirstOfGroup);

        Provenance whole = population.Provenance;
        ofAnyPart = population.Part([], keepsActions: false).Provenance;
        links = Array.ConvertAll(whole.Links, set =>
            (set.Kind, set.History.ToLookup(pair => BatchOf(pair.From) ?? BatchOf(pair.To)))
        );

        // What happened to nobody in particular goes to the first batch.
        events = whole.Events?.Entries.ToLookup(entry => entry.Id is { } id ? BatchOf(id) : 0);
    }

    // The next id is the whole population's, so new ids lie beyond those of every founder.
    public Population<T> PartOf(Replicate batch)
    {
        if (shares.Batches == 1)
            return population;
        Provenance known = ofAnyPart with
        {
            Links = Array.ConvertAll(links, set => LinkSet.Of(set.Kind, [.. set.ByBatch[batch.Index]])),
            Events = ofAnyPart.Events?.With([.. events![batch.Index]]),
        };
        return new Population<T>(LivesOf(batch.Index), known);
    }

    private LifeBlock<T>[] LivesOf(int batch)
    {
        IEnumerable<int> positions = Enumerable.Range((int)shares.FirstOf(batch), shares.SizeOf(batch));
        if (leaders.Count > 0)
            positions = positions
                .Where(life => !leaders.ContainsKey(life))
                .SelectMany(life => followers[life].Append(life))
                .Order();
        LifeBlock<T>[] blocks = population.Blocks;
        var kept = new BlockSequence<T>();
        int block = 0;
        int start = 0;
        foreach (int position in positions)
        {
            while (position >= start + blocks[block].Count)
                start += blocks[block++].Count;
            kept.Copy(blocks[block], position - start);
        }
        return kept.Finish();
    }

    private void JoinLinked()
    {
        foreach (LinkedPair pair in population.Provenance.Links.SelectMany(set => set.History))
        {
            if (GroupOf(pair.From) is { } one && GroupOf(pair.To) is { } other && one != other)
                leaders[Math.Max(one, other)] = Math.Min(one, other);
        }
    }

    private int? BatchOf(int id) => GroupOf(id) is { } first ? shares.BatchOf(first) : null;

    /// <summary>The position of the first life in this one's group, or null if the population has no such life.</summary>
    private int? GroupOf(int id) =>
        population.Ids.Find(id) is var (block, row) ? FirstOfGroup(blockStarts[block] + row) : null;

    // Union and find, with the path halved on the way.
    private int FirstOfGroup(int life)
    {
        while (leaders.TryGetValue(life, out int leader))
            life = leaders[life] = leaders.GetValueOrDefault(leader, leader);
        return life;
    }
}
