using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>The history of one kind of link in columns, as a saved population holds it. A weight of NaN undoes a link.</summary>
internal sealed record SavedLinks(string Name, bool IsMutual, int[] From, int[] To, double[] Weights, double[] Dates)
{
    public static SavedLinks Of(LinkSet set)
    {
        LinkedPair[] all = set.History.ToArray();
        return new SavedLinks(
            set.Kind.Name,
            set.Kind.IsMutual,
            Array.ConvertAll(all, pair => pair.From),
            Array.ConvertAll(all, pair => pair.To),
            Array.ConvertAll(all, pair => pair.Weight),
            Array.ConvertAll(all, pair => pair.Since)
        );
    }

    public bool IsWhole() => To.Length == From.Length && Weights.Length == From.Length && Dates.Length == From.Length;

    public LinkSet Restore() =>
        LinkSet.Of(
            IsMutual ? Link.Mutual(Name) : Link.OneWay(Name),
            [.. From.Select((from, i) => new LinkedPair(from, To[i], Weights[i], Dates[i]))]
        );
}
