namespace PopSim.Core.Counts;

/// <summary>The species of a run, in the order of its counts.</summary>
internal sealed class SpeciesOrder
{
    public readonly Species[] All;

    private readonly string[] names;
    private readonly Dictionary<Species, int> positions = [];

    public SpeciesOrder(Species[] all)
    {
        All = all;
        names = Array.ConvertAll(all, species => Require.Given(species).Name);
        foreach (Species species in all)
        {
            if (!positions.TryAdd(species, positions.Count))
                throw new ArgumentException($"The species '{species}' is given twice. Give each one count.");
        }
    }

    public bool Has(Species species) => positions.ContainsKey(species);

    [MethodImpl(AggressiveInlining)]
    public int PositionOf(Species species)
    {
        int likely = species.LikelyPosition;
        string[] known = names;
        return (uint)likely < (uint)known.Length && ReferenceEquals(known[likely], species.Name)
            ? likely
            : Find(species, likely);
    }

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private int Find(Species species, int likely)
    {
        if (likely < names.Length && names[likely] == species.Name)
            return likely;
        if (!positions.TryGetValue(species, out int position))
            throw new ArgumentException(
                $"The starting counts have no species '{species}'. Give it a count, even of 0."
            );
        species.LikelyPosition = position;
        return position;
    }
}
