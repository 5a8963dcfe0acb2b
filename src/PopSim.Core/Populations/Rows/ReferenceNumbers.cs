namespace PopSim.Core.Populations;

/// <summary>Gives each reference, such as M17, the lowest id that no row has. Until all rows are known, it has a negative stand-in.</summary>
internal sealed class ReferenceNumbers
{
    public const int Nobody = -1;

    private readonly OrderedDictionary<string, int> ids = [];

    public int StandIn(string reference)
    {
        ids.TryAdd(reference, Nobody, out int position);
        return Nobody - 1 - position;
    }

    /// <summary>Replaces the stand-ins, and gives the references by id.</summary>
    public Dictionary<int, string> Settle(LifeRowList rows)
    {
        if (ids.Count == 0)
            return [];
        HashSet<int> taken =
        [
            .. rows.Select(row => row.Id),
            .. rows.Select(row => row.Parent),
            .. rows.Select(row => row.SecondParent),
        ];
        int[] free = [.. Enumerable.Range(0, int.MaxValue).Where(id => !taken.Contains(id)).Take(ids.Count)];
        int Settled(int id) => id >= Nobody ? id : free[Nobody - 1 - id];
        for (int i = 0; i < rows.Count; i++)
            rows[i] = rows[i] with
            {
                Id = Settled(rows[i].Id),
                Parent = Settled(rows[i].Parent),
                SecondParent = Settled(rows[i].SecondParent),
            };
        return free.Zip(ids.Keys).ToDictionary();
    }
}
