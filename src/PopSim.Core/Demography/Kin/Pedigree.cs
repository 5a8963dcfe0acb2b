using PopSim.Core.Populations;

namespace PopSim.Core.Demography;

/// <summary>
/// Who is whose child among the lives born by a date. They are the first nodes, in the record's order. The nodes after
/// them are parents whom the record names but does not hold.
/// </summary>
internal sealed class Pedigree<T>
{
    public const int Nobody = -1;

    private readonly List<(LifeBlock<T> Block, int Row)> places = [];
    private readonly Dictionary<int, int> nodesById = [];
    private readonly int[] parents; // Two places for each life, of which the first is filled first.
    private readonly int[] offsets; // Node n's children lie from offset n to offset n + 1.
    private readonly int[] children;

    public Pedigree(Population<T> population, double date)
    {
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                if (block.Births[row] > date)
                    continue;
                nodesById.Add(block.Id(row), places.Count);
                places.Add((block, row));
            }
        }
        parents = new int[2 * Lives];
        for (int life = 0; life < Lives; life++)
            FindParents(population, life);

        offsets = new int[Nodes + 1];
        foreach (int parent in parents.Where(parent => parent != Nobody))
            offsets[parent + 1]++;
        for (int node = 0; node < Nodes; node++)
            offsets[node + 1] += offsets[node];
        children = new int[offsets[^1]];
        int[] next = [.. offsets];
        for (int life = 0; life < Lives; life++)
        {
            foreach (int parent in ParentsOf(life))
                children[next[parent]++] = life;
        }
    }

    public int Lives => places.Count;

    public int Nodes => nodesById.Count;

    public (LifeBlock<T> Block, int Row) this[int life] => places[life];

    /// <summary>Null unless the id is that of a life born by the date.</summary>
    public int? Find(int id) => nodesById.TryGetValue(id, out int node) && node < Lives ? node : null;

    /// <summary>One who is both parents comes once.</summary>
    public ReadOnlySpan<int> ParentsOf(int node) =>
        node >= Lives || parents[2 * node] == Nobody
            ? []
            : parents.AsSpan(2 * node, parents[(2 * node) + 1] == Nobody ? 1 : 2);

    public ReadOnlySpan<int> ChildrenOf(int node) => children.AsSpan(offsets[node]..offsets[node + 1]);

    /// <summary>The same for all who have the same two parents, in either order. Null for a life that names fewer.</summary>
    public (int, int)? CoupleOf(int life)
    {
        (LifeBlock<T> block, int row) = places[life];
        (int first, int second) = (block.Parent(row), block.SecondParent(row));
        return first < 0 || second < 0 ? null : (Math.Min(first, second), Math.Max(first, second));
    }

    /// <summary>Each relative once, in no particular order.</summary>
    public IEnumerable<int> Relatives(int life, Relation relation)
    {
        IEnumerable<int> Up(int node) => ParentsOf(node).ToArray();
        IEnumerable<int> Down(int node) => ChildrenOf(node).ToArray();
        IEnumerable<int> Siblings() => Up(life).SelectMany(Down).Distinct().Where(other => other != life);
        return relation switch
        {
            Relation.Children => Down(life),
            Relation.Parents => Up(life),
            Relation.Siblings => Siblings(),
            Relation.FullSiblings => CoupleOf(life) is { } couple
                ? Siblings().Where(other => CoupleOf(other) == couple)
                : [],
            Relation.Grandparents => Up(life).SelectMany(Up).Distinct(),
            _ => Down(life).SelectMany(Down).Distinct(),
        };
    }

    private void FindParents(Population<T> population, int life)
    {
        (LifeBlock<T> block, int row) = places[life];
        int NodeOf(int id)
        {
            if (id < 0)
                return Nobody;
            if (!nodesById.TryGetValue(id, out int node))
                nodesById.Add(id, node = Nodes);
            (LifeBlock<T> Block, int Row)? place = node < Lives ? places[node] : population.Ids.Find(id);
            if (node == life || (place is var (other, at) && other.Births[at] > block.Births[row]))
                throw new ArgumentException(
                    Say(
                        $"Life {block.Id(row)} has the parent {id}, who was not born before it. Correct the id or the births."
                    )
                );
            return node;
        }
        (int first, int second) = (NodeOf(block.Parent(row)), NodeOf(block.SecondParent(row)));
        parents[2 * life] = first == Nobody ? second : first;
        parents[(2 * life) + 1] = first == Nobody || second == first ? Nobody : second;
    }
}
