namespace PopSim.Core.Populations;

/// <summary>What a population was given, and no run drew. Its names are part of the file format.</summary>
/// <param name="Date">The date at which its record opens.</param>
/// <param name="FirstDrawnId">All the lives with lower ids were given.</param>
/// <param name="LaterGiven">So were those joined to it since: these are the edges of their ranges of ids, [from, to).</param>
/// <param name="SurvivorsAt">The date of given lives that had neither ends nor entries, and so may be only those who lived until then.</param>
internal sealed record Outset(double Date, int FirstDrawnId, int[]? LaterGiven = null, double? SurvivorsAt = null)
{
    public static Outset Join<T>(Population<T> first, Population<T> second, IdShift shift)
    {
        int firstDrawn = Math.Min(first.Outset.FirstDrawnId, shift.Of(second.Outset.FirstDrawnId));
        IEnumerable<int> GivenIn(Population<T> part) =>
            part.Lives().Select(life => life.Id).Where(part.Outset.WasGiven);
        List<int> edges = [];
        foreach (
            int id in GivenIn(first).Concat(GivenIn(second).Select(shift.Of)).Where(id => id >= firstDrawn).Order()
        )
        {
            if (edges is [.., int end] && end == id)
                edges[^1]++;
            else
                edges.AddRange(id, id + 1);
        }
        return new Outset(
            Math.Min(first.Outset.Date, second.Outset.Date),
            firstDrawn,
            edges.Count == 0 ? null : [.. edges],
            new[] { first.Outset.SurvivorsAt, second.Outset.SurvivorsAt }.Max()
        );
    }

    public bool WasGiven(int id)
    {
        if (id < FirstDrawnId || LaterGiven is null)
            return id < FirstDrawnId;
        int found = Array.BinarySearch(LaterGiven, id);
        return (found >= 0 ? found + 1 : ~found) % 2 == 1;
    }
}
