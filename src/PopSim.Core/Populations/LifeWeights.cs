namespace PopSim.Core.Populations;

/// <summary>How many people each life stands for. Immutable.</summary>
/// <param name="common">The weight of those without one of their own, newcomers included. Null if they have none.</param>
/// <param name="own">Weights by id. Lazy, so that a fork does not pay for the lives of its past.</param>
internal sealed class LifeWeights(double? common, Lazy<Dictionary<int, double>>? own)
{
    public static readonly LifeWeights One = new(1, null);

    public double? Common => common;

    public Dictionary<int, double>? Own => own?.Value;

    public bool HasOwn => own is not null;

    public bool AreAllOne => own is null && common == 1;

    public static double Checked(double weight) => Require.Positive(weight, "The weight of a life");

    [MethodImpl(AggressiveInlining)]
    public double Of(int id) => own is null ? common!.Value : Find(id) ?? throw Missing(id);

    public double? Find(int id) => own is not null && own.Value.TryGetValue(id, out double weight) ? weight : common;

    /// <summary>The weights after a run, in which those with ids from the given one on were born or entered.</summary>
    public LifeWeights Inherited<T>(History<T> history, int firstNewId) =>
        own is null ? this : new LifeWeights(common, new(() => Inherit(history.Blocks, firstNewId)));

    /// <summary>The weights of a join of two populations that share no id.</summary>
    public static LifeWeights Join<T>(Population<T> first, Population<T> second)
    {
        LifeWeights left = first.Provenance.Weights;
        LifeWeights right = second.Provenance.Weights;
        double? shared = left.Common == right.Common ? left.Common : null;
        if (shared is not null && !left.HasOwn && !right.HasOwn)
            return left;
        Dictionary<int, double> all = [];
        foreach (Life<T> life in first)
            all[life.Id] = left.Of(life.Id);
        foreach (Life<T> life in second)
            all[life.Id] = right.Of(life.Id);
        return new LifeWeights(shared, new(all));
    }

    private static InvalidOperationException Missing(int id) =>
        new(
            Say($"Life {id} has no weight: it or an ancestor entered during a run, among lives of unequal weights. ")
                + "Give newcomers one with withWeight before withWeights, or weigh the result again with withWeights."
        );

    // In order of id, since a child's is above its parent's.
    private Dictionary<int, double> Inherit<T>(LifeBlock<T>[] blocks, int firstNewId)
    {
        Dictionary<int, double> all = [];
        IEnumerable<(int Id, int Parent)> lives = blocks.SelectMany(block =>
            Enumerable.Range(0, block.Count).Select(row => (block.Id(row), block.Parent(row)))
        );
        foreach ((int id, int parent) in lives.OrderBy(life => life.Id))
        {
            if (id < firstNewId ? own!.Value.TryGetValue(id, out double weight) : all.TryGetValue(parent, out weight))
                all[id] = weight;
        }
        return all;
    }
}
