using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Checks;

/// <summary>Every spell of a population from a date on, in order of life, with what does not depend on any model.</summary>
internal sealed class SpellTable<T>
{
    private readonly Population<T> population;
    private readonly Dictionary<int, Range> byId = [];
    private readonly Dictionary<string, ILookup<int, Tie>> links = []; // By the place of the spell that they reach.
    private readonly (VariableSetting[] Settings, Edges Dates)[] paths;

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
        Chain<VariableSetting> settings = population.Provenance.Variables.Settings;
        SettingCount = Steps.Sum(settings.Select(setting => (setting.Date, double.PositiveInfinity, 1.0)));
        paths =
        [
            .. from path in settings.GroupBy(setting => setting.Name)
            select (path.ToArray(), new Edges([.. path.Select(setting => setting.Date)])),
        ];
    }

    private SpellTable(SpellTable<T> whole, Stretch<T>[] pieces, int[] firstPieces)
    {
        population = whole.population;
        paths = whole.paths;
        SettingCount = whole.SettingCount;
        All = pieces;
        byId = whole.byId.ToDictionary(
            life => life.Key,
            life => firstPieces[life.Value.Start]..firstPieces[life.Value.End]
        );
    }

    public Stretch<T>[] All { get; }

    public VariableLog Variables => population.Provenance.Variables;

    /// <summary>How often variables have been set, by date.</summary>
    public Steps SettingCount { get; }

    /// <summary>The latest setting of each variable that has been set by a date.</summary>
    public IEnumerable<VariableSetting> SettingsAt(double date) =>
        from path in paths
        let rank = path.Dates.Rank(date)
        where rank > 0
        select path.Settings[rank - 1];

    /// <summary>The places in <see cref="All"/> of one life's spells.</summary>
    public Range PlacesOf(int id) => byId[id];

    /// <summary>A life at a date, with the traits that it had just before.</summary>
    public Individual<T> Before(int id, double date)
    {
        ReadOnlySpan<Stretch<T>> own = All.AsSpan(byId[id]);
        return own[Math.Min(own.Length - 1, ~own.BinarySearch(new EndsAfter(Math.BitDecrement(date))))]
            .Individual.At(date);
    }

    /// <summary>The same lives in shorter stretches. The spell at each place begins with the piece that the array gives there.</summary>
    public SpellTable<T> CutInto(Stretch<T>[] pieces, int[] firstPieces) => new(this, pieces, firstPieces);

    /// <summary>For the spell at any place, the stretches of those who act on it along the links, while they do.</summary>
    public Func<int, Stretch<T>[]> LinkedBy(Link link)
    {
        if (!links.TryGetValue(link.Name, out ILookup<int, Tie>? inward))
        {
            var reached =
                from tie in Ties(LinkSet.Among(population.Provenance.Links, link))
                from place in PlacesDuring(tie.Target, tie.From, tie.To)
                select (place, tie);
            links[link.Name] = inward = reached.ToLookup(pair => pair.place, pair => pair.tie);
        }
        return place =>
            [
                .. from tie in inward[place]
                let start = Math.Max(tie.From, All[place].From)
                let end = Math.Min(tie.To, All[place].To)
                from other in PlacesDuring(tie.Source, start, end)
                select All[other].Within(start, end, tie.Weight) with
                {
                    LinkStart = tie.Made,
                },
            ];
    }

    // Each entry of a pair's history holds until its next.
    private static IEnumerable<Tie> Ties(LinkSet set)
    {
        Dictionary<ulong, double> starts = [];
        List<(LinkedPair Pair, double Made)> entries = [];
        foreach (LinkedPair pair in set.History)
        {
            set.Note(starts, pair);
            entries.Add((pair, starts.GetValueOrDefault(set.KeyOf(pair))));
        }
        Dictionary<ulong, double> ends = [];
        foreach ((LinkedPair pair, double made) in Enumerable.Reverse(entries))
        {
            double end = ends.GetValueOrDefault(set.KeyOf(pair), double.PositiveInfinity);
            ends[set.KeyOf(pair)] = pair.Since;
            if (double.IsNaN(pair.Weight))
                continue;
            yield return new Tie(pair.From, pair.To, pair.Since, end, pair.Weight, made);
            if (set.Kind.IsMutual)
                yield return new Tie(pair.To, pair.From, pair.Since, end, pair.Weight, made);
        }
    }

    /// <summary>The places of a life's spells that share some time with [from, to).</summary>
    private IEnumerable<int> PlacesDuring(int id, double from, double to)
    {
        Range own = byId.GetValueOrDefault(id);
        int first = own.Start.Value + ~All.AsSpan(own).BinarySearch(new EndsAfter(from));
        for (int place = first; place < own.End.Value && All[place].From < to; place++)
        {
            if (!All[place].Within(from, to, 1).IsEmpty)
                yield return place;
        }
    }

    private sealed record Tie(int Source, int Target, double From, double To, double Weight, double Made);

    private readonly struct EndsAfter(double date) : IComparable<Stretch<T>>
    {
        public int CompareTo(Stretch<T> other) => date < other.To ? -1 : 1;
    }
}
