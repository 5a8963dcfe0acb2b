using System.Runtime.InteropServices;

namespace PopSim.Core.Demography;

/// <summary>Some relatives: all of them, those alive, and those who have left, who may or may not be.</summary>
internal readonly record struct KinTally(int Born, int Alive, int Departed)
{
    public static KinTally operator +(KinTally first, KinTally second) =>
        new(first.Born + second.Born, first.Alive + second.Alive, first.Departed + second.Departed);

    public static KinTally operator -(KinTally first, KinTally second) =>
        new(first.Born - second.Born, first.Alive - second.Alive, first.Departed - second.Departed);
}

/// <summary>Counts everyone's kin in a few passes, however large the families are.</summary>
internal static class KinTallies
{
    /// <summary>By node. <paramref name="own"/> is what each node adds to its relatives' tallies.</summary>
    public static KinTally[] Of<T>(Pedigree<T> pedigree, KinTally[] own, Relation relation)
    {
        if (relation is Relation.Siblings or Relation.FullSiblings)
            return OfSiblings(pedigree, own, relation);
        var tallies = new KinTally[pedigree.Nodes];
        Span<int> room = stackalloc int[4];
        for (int life = 0; life < pedigree.Lives; life++)
        {
            ReadOnlySpan<int> elders = relation is Relation.Children or Relation.Parents
                ? pedigree.ParentsOf(life)
                : Grandparents(pedigree, life, room);
            foreach (int elder in elders)
            {
                if (relation is Relation.Parents or Relation.Grandparents)
                    tallies[life] += own[elder];
                else
                    tallies[elder] += own[life];
            }
        }
        return tallies;
    }

    // The children of either parent, less those of both, who would count twice.
    private static KinTally[] OfSiblings<T>(Pedigree<T> pedigree, KinTally[] own, Relation relation)
    {
        Dictionary<(int, int), KinTally> ofCouples = [];
        for (int life = 0; life < pedigree.Lives; life++)
        {
            if (pedigree.CoupleOf(life) is { } couple)
                CollectionsMarshal.GetValueRefOrAddDefault(ofCouples, couple, out _) += own[life];
        }
        KinTally[] children = Of(pedigree, own, Relation.Children);
        var tallies = new KinTally[pedigree.Nodes];
        for (int life = 0; life < pedigree.Lives; life++)
        {
            KinTally ofBoth = pedigree.CoupleOf(life) is { } couple ? ofCouples[couple] : own[life];
            KinTally withSelf = pedigree.ParentsOf(life) switch
            {
                [int only] when relation == Relation.Siblings => children[only],
                [int first, int second] when relation == Relation.Siblings => children[first]
                    + children[second]
                    - ofBoth,
                _ => ofBoth,
            };
            tallies[life] = withSelf - own[life];
        }
        return tallies;
    }

    private static Span<int> Grandparents<T>(Pedigree<T> pedigree, int life, Span<int> room)
    {
        int count = 0;
        foreach (int parent in pedigree.ParentsOf(life))
        {
            foreach (int grandparent in pedigree.ParentsOf(parent))
            {
                if (!room[..count].Contains(grandparent))
                    room[count++] = grandparent;
            }
        }
        return room[..count];
    }
}
