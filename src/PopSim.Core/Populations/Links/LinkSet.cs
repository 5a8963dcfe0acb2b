using PopSim.Core.Randomness;

namespace PopSim.Core.Populations;

/// <summary>
/// The links of one kind in a population. Immutable. Its history has an entry for each link made, and one with a weight
/// of NaN for each that was undone. A link also ends with either life, which only the lives record.
/// </summary>
internal sealed class LinkSet(Link kind, Chain<LinkedPair> history, LinkedPair[]? latest)
{
    public Link Kind => kind;

    public Chain<LinkedPair> History => history;

    /// <summary>Each pair that has not been undone, once. Some may be of ended lives.</summary>
    public LinkedPair[] Latest => latest ??= Replayed();

    public static LinkSet Of(Link kind, LinkedPair[] history) => new(kind, Chain<LinkedPair>.Empty.With(history), null);

    public static LinkSet Among(LinkSet[] sets, Link kind)
    {
        LinkSet? found = Array.Find(sets, set => set.Kind.Name == Require.Given(kind).Name);
        found?.Kind.RequireAlike(kind);
        return found ?? Of(Require.Given(kind), []);
    }

    /// <summary>The sets, with this one in the place of any of its kind.</summary>
    public LinkSet[] Into(LinkSet[] sets) => [.. sets.Where(set => set.Kind.Name != kind.Name), this];

    /// <summary>Two parts of one population both hold the links between them, which are then taken from the first.</summary>
    public static LinkSet[] Join(LinkSet[] first, LinkSet[] second, IdShift shift) =>
        second.Aggregate(first, (sets, added) =>
        {
            LinkSet own = Among(sets, added.Kind);
            HashSet<ulong> known = [.. own.History.Select(own.KeyOf)];
            IEnumerable<LinkedPair> others = added
                .History.Select(pair => pair with { From = shift.Of(pair.From), To = shift.Of(pair.To) })
                .Where(pair => !known.Contains(own.KeyOf(pair)));
            return Of(added.Kind, [.. own.History.Concat(others).OrderBy(pair => pair.Since)]).Into(sets);
        });

    /// <summary>One number for each pair. It is mixed, since the hash of two ids side by side would collide.</summary>
    public ulong KeyOf(int from, int to) => Keys.Mix((ulong)kind.KeyOf(from, to));

    public ulong KeyOf(LinkedPair pair) => KeyOf(pair.From, pair.To);

    public LinkSet With(LinkedPair[] later, LinkedPair[]? nowLatest = null) =>
        new(kind, history.With(later), nowLatest);

    public LinkSet Where(Func<LinkedPair, bool> test) => Of(kind, [.. history.Where(test)]);

    /// <summary>The date on which each link that stands was made, by its key. A new weight does not make it anew.</summary>
    public Dictionary<ulong, double> Starts()
    {
        Dictionary<ulong, double> starts = [];
        foreach (LinkedPair pair in history)
            Note(starts, pair);
        return starts;
    }

    /// <summary>Brings the starts up to date with one more entry.</summary>
    public void Note(Dictionary<ulong, double> starts, LinkedPair entry)
    {
        if (double.IsNaN(entry.Weight))
            starts.Remove(KeyOf(entry));
        else
            starts.TryAdd(KeyOf(entry), entry.Since);
    }

    /// <summary>The shortest history that leaves these of its links standing, each as old as it is.</summary>
    public LinkSet Reduced(LinkedPair[] standing)
    {
        Dictionary<ulong, double> starts = Starts();
        IEnumerable<LinkedPair> makings =
            from pair in standing
            where starts[KeyOf(pair)] < pair.Since
            select pair with
            {
                Since = starts[KeyOf(pair)],
            };
        return new LinkSet(kind, Chain<LinkedPair>.Empty.With([.. makings, .. standing]), standing);
    }

    private LinkedPair[] Replayed()
    {
        LinkedPair[] all = history.ToArray();
        var seen = new HashSet<ulong>(all.Length);
        bool[] stands = new bool[all.Length];
        for (int i = all.Length - 1; i >= 0; i--)
            stands[i] = seen.Add(KeyOf(all[i])) && !double.IsNaN(all[i].Weight);
        return stands.Contains(false) ? [.. all.Where((_, i) => stands[i])] : all;
    }
}
