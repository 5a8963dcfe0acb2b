using PopSim.Core.Demography;

namespace PopSim;

/// <summary>Who descends from whom.</summary>
public static class Genealogy
{
    /// <summary>
    /// The genealogy of the living as Newick: one line for each founder with living descendants. Tips are ids at the
    /// population's date, each fork is a birth, and lengths are times, the root's from the founder's birth.
    /// It follows first parents.
    /// </summary>
    public static string GenealogyToNewick<T>(this Population<T> population) =>
        ToNewick(population, life => life.Parent);

    /// <summary>The same through second parents, such as the line of fathers.</summary>
    public static string SecondGenealogyToNewick<T>(this Population<T> population) =>
        ToNewick(population, life => life.SecondParent);

    private static string ToNewick<T>(Population<T> population, Func<Life<T>, int?> parentOf)
    {
        Life<T>[] lives = [.. Require.Given(population).Lives()];
        Dictionary<int, int> positions = lives.Index().ToDictionary(life => life.Item.Id, life => life.Index);

        int PositionOf(int? parent) =>
            parent is not { } id ? -1
            : positions.TryGetValue(id, out int position) ? position
            : double.IsFinite(population.Provenance.LivesKnownFrom)
                ? throw new InvalidOperationException(
                    Say($"The ancestor {id} was not kept. Run with Keep.LivingAndAncestors, or keep everyone.")
                )
            : -1;

        return Newick.Write(
            Array.ConvertAll(lives, life => new Lineage(
                PositionOf(parentOf(life)),
                life.Birth,
                life.IsPresentAt(population.Date) ? population.Date : double.NaN,
                Say($"{life.Id}")
            ))
        );
    }
}
