using PopSim.Core.Populations;

namespace PopSim.Core.Demography;

/// <summary>Says whose kin may be missing from a record, and why.</summary>
internal sealed class KinGaps<T>
{
    private readonly Pedigree<T> pedigree;
    private readonly Population<T> population;
    private readonly double date;
    private readonly bool hasSecondParents;
    private readonly double lastGivenOrphan = double.NegativeInfinity; // The birth of the youngest that lacks a parent.

    public KinGaps(Pedigree<T> pedigree, Population<T> population, double date)
    {
        this.pedigree = pedigree;
        this.population = population;
        this.date = date;
        hasSecondParents = population.HasSecondParents;
        for (int life = 0; life < pedigree.Lives; life++)
        {
            (LifeBlock<T> block, int row) = pedigree[life];
            if (WasGiven(block, row) && InParents(life) is not null)
                lastGivenOrphan = Math.Max(lastGivenOrphan, block.Births[row]);
        }
    }

    /// <summary>Null if the record holds all such kin of the life.</summary>
    public KinGap? Of(int life, Relation relation) =>
        relation switch
        {
            Relation.Children => InChildren(life),
            Relation.Parents => InParents(life),
            Relation.Siblings or Relation.FullSiblings => InParents(life)
                ?? Among(pedigree.ParentsOf(life), Relation.Children),
            Relation.Grandparents => InParents(life) ?? Among(pedigree.ParentsOf(life), Relation.Parents),
            _ => InChildren(life) ?? Among(pedigree.ChildrenOf(life), Relation.Children),
        };

    private KinGap? Among(ReadOnlySpan<int> lives, Relation relation)
    {
        foreach (int life in lives)
        {
            if (Of(life, relation) is { } gap)
                return gap;
        }
        return null;
    }

    private KinGap? InParents(int life)
    {
        (LifeBlock<T> block, int row) = pedigree[life];
        if (!NamesAllParents(block, row))
            return new(block.Id(row), "lacks a parent's id, as founders and newcomers do");
        foreach (int parent in pedigree.ParentsOf(life))
        {
            if (parent >= pedigree.Lives)
                return new(block.Id(row), "has a parent who was not kept, or was never among the lives");
        }
        return null;
    }

    private KinGap? InChildren(int life)
    {
        (LifeBlock<T> block, int row) = pedigree[life];
        Provenance known = population.Provenance;
        double birth = block.Births[row];
        string? reason =
            birth < known.LivesKnownFrom ? "may have had children whom the run did not keep"
            : birth < known.LeftOutUntil ? "may have children who were filtered out"
            : birth < block.Entry(row) || birth < known.Outset?.SurvivorsAt ? "may have had children before it entered"
            : birth < lastGivenOrphan && WasGiven(block, row)
                ? "may be the parent of a founder whose parent's id is missing, or is no life's"
            : block.End(row) <= date && known.Labels[block.Cause(row)].IsDeparture
                ? "may have had children since it left"
            : null;
        return reason is null ? null : new(block.Id(row), reason);
    }

    private bool WasGiven(LifeBlock<T> block, int row) => population.Outset.WasGiven(block.Id(row));

    // A life that a run made has the parents that its model gave it, be that only one.
    private bool NamesAllParents(LifeBlock<T> block, int row) =>
        block.Parent(row) >= 0 && (block.SecondParent(row) >= 0 || !hasSecondParents || !WasGiven(block, row));
}

/// <summary>The life at which a record falls short, and how.</summary>
internal readonly record struct KinGap(int Id, string Reason);
