namespace PopSim;

/// <summary>
/// The factor of scaledByGroup in each group, for a rate whose candidates are drawn by something else: all are drawn
/// under one cap, and thinned by their own group's share of it.
/// </summary>
internal sealed class GroupScales<T>
{
    private readonly GroupScale<T> scale;
    private readonly Roster<T> living;
    private readonly Census<T> whole;
    private readonly GroupNumbers<T> numbers;
    private readonly LocalCensus<T> census;
    private readonly MarkedSet stale = new();
    private readonly List<(int Alive, double Factor)> groups = [];
    private int[] groupOf = [];
    private int wasted;

    public GroupScales(GroupScale<T> scale, Roster<T> living, Census<T> whole)
    {
        this.scale = scale;
        this.living = living;
        this.whole = whole;
        numbers = scale.Key.NewNumbers();
        census = new LocalCensus<T>(whole, () =>
            living.Slots().Where(slot => groupOf[slot] >= 0).Select(slot => (groupOf[slot], living[slot].Traits))
        );
    }

    public double Cap { get; private set; }

    /// <summary>Whether the cap has cost more in rejections than lowering it would.</summary>
    public bool IsWasteful => wasted > 16 + living.Count;

    public void Add(int slot)
    {
        if (slot >= groupOf.Length)
            Array.Resize(ref groupOf, living.Capacity);
        int group = groupOf[slot] = numbers.Of(living[slot].Traits);
        if (group < 0)
            return;
        if (group == groups.Count)
            groups.Add(default);
        census.Add(group, living[slot].Traits);
        Count(group, 1);
    }

    public void Remove(int slot, T traits)
    {
        if (groupOf[slot] < 0)
            return;
        census.Remove(groupOf[slot], traits);
        Count(groupOf[slot], -1);
    }

    /// <summary>Asks again where a group has changed, or everywhere. True if the cap has moved.</summary>
    public bool Settle(bool asksAll)
    {
        double before = Cap;
        for (int group = 0; asksAll && group < groups.Count; group++)
        {
            if (groups[group].Alive > 0)
                stale.Mark(group);
        }
        foreach (int group in stale.All)
        {
            int alive = groups[group].Alive;
            double factor =
                alive == 0
                    ? 0
                    : ModelFault.CheckedScale(scale.Factor(numbers.Keys[group], census.Of(group, alive), whole));
            groups[group] = (alive, factor);
            if (factor > Cap)
                Cap = 1.25 * factor;
        }
        stale.Clear();
        if (IsWasteful)
        {
            Cap = 1.25 * groups.Max(group => group.Factor);
            wasted = 0;
        }
        return Cap != before;
    }

    public bool Keeps(int slot, double uniform)
    {
        bool isKept = groupOf[slot] >= 0 && uniform * Cap < groups[groupOf[slot]].Factor;
        wasted += isKept ? 0 : 1;
        return isKept;
    }

    private void Count(int group, int change)
    {
        groups[group] = (groups[group].Alive + change, 0);
        stale.Mark(group);
    }
}
