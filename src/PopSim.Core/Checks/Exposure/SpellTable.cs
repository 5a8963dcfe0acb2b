namespace PopSim;

/// <summary>A spell, or the part of it that counts, on [Individual.Time, To). The weight is that of a link or a scope.</summary>
internal readonly record struct Stretch<T>(Individual<T> Individual, double To, double Weight = 1)
{
    public double From => Individual.Time;

    public T Traits => Individual.Traits;

    public bool IsEmpty => !(From < To);

    public Stretch<T> Within(double from, double to, double weight) =>
        new(Individual.At(Math.Max(From, from)), Math.Min(To, to), weight);
}

/// <summary>Every spell of a population from a date on, in order of life, with what does not depend on any model.</summary>
internal sealed class SpellTable<T>
{
    private readonly Population<T> population;
    private readonly Dictionary<int, Range> byId = [];
    private readonly Dictionary<string, ILookup<int, (int Other, double From, double To, double Weight)>> links = [];

    public SpellTable(Population<T> population, double from, Func<T, T, bool>? keepsDuration = null)
    {
        this.population = population;
        List<Stretch<T>> all = [];
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
            {
                int first = all.Count;
                foreach (SpellRecord<T> spell in new SpellWalk<T>(block, row, keepsDuration))
                    all.Add(new Stretch<T>(block.During(row, spell), spell.To).Within(from, population.Date, 1));
                byId[block.Id(row)] = first..all.Count;
            }
        }
        All = [.. all];
        Settings = [.. population.Provenance.Variables.Settings];
    }

    public Stretch<T>[] All { get; }

    public VariableSetting[] Settings { get; }

    /// <summary>The places in <see cref="All"/> of one life's spells.</summary>
    public Range PlacesOf(int id) => byId[id];

    /// <summary>For any spell, the stretches of those who act on it along the links, while they do.</summary>
    public Func<Stretch<T>, Stretch<T>[]> LinkedBy(Link link)
    {
        if (!links.TryGetValue(link.Name, out var inward))
            links[link.Name] = inward = Inward(LinkSet.Among(population.Provenance.Links, link));
        return own =>
            [
                .. from tie in inward[own.Individual.Id]
                from other in All[byId.GetValueOrDefault(tie.Other)]
                let shared = other.Within(Math.Max(tie.From, own.From), Math.Min(tie.To, own.To), tie.Weight)
                where !shared.IsEmpty
                select shared,
            ];
    }

    // Each entry of a pair's history holds until its next.
    private static ILookup<int, (int, double, double, double)> Inward(LinkSet set)
    {
        List<(int Id, (int, double, double, double) Tie)> ties = [];
        Dictionary<ulong, double> ends = [];
        foreach (LinkedPair pair in set.History.Reverse())
        {
            ulong key = Keys.Mix((ulong)set.Kind.KeyOf(pair.From, pair.To));
            double end = ends.GetValueOrDefault(key, double.PositiveInfinity);
            ends[key] = pair.Since;
            if (double.IsNaN(pair.Weight))
                continue;
            ties.Add((pair.To, (pair.From, pair.Since, end, pair.Weight)));
            if (set.Kind.IsMutual)
                ties.Add((pair.From, (pair.To, pair.Since, end, pair.Weight)));
        }
        return ties.ToLookup(tie => tie.Id, tie => tie.Tie);
    }
}
