using PopSim.Core.Models;
using PopSim.Core.Vectors;

namespace PopSim.Core.State;

/// <summary>
/// Splits the states of the traits by standing, so that a rate which reads a gauge is still asked once for each state. Lives are
/// then members of the split states alone. Each of those is held here until a sweep, and holds the state that it was split from.
/// </summary>
internal sealed class StandingStates<T>
{
    private const int Absent = States<T>.Absent;
    private const int FewestSwept = 256;

    private readonly States<T> states;
    private readonly Gauge[] gauges;
    private readonly Dictionary<int[], Standing> known = new(new SameValues());
    private readonly Dictionary<(int Whole, Standing Standing), int> splits = [];
    private ByNumber<Standing> standings = new();
    private ByNumber<int> wholes = new();
    private int sweepAt = FewestSwept;

    public StandingStates(States<T> states, Gauge[] gauges)
    {
        this.states = states;
        this.gauges = gauges;
        states.Sweeping = Sweep;
    }

    public Standing this[int state] => standings[state];

    /// <summary>The state that it was split from; absent if its one life shares its traits with nobody.</summary>
    public int WholeOf(int state) => wholes[state];

    /// <summary>The one standing with these values. They are copied if they are new.</summary>
    public Standing StandingOf(int[] values)
    {
        if (known.TryGetValue(values, out Standing? standing))
            return standing;
        int[] copy = [.. values];
        return known[copy] = new Standing(gauges, copy);
    }

    /// <summary>Takes a life that has just entered the state of its traits on to that of its standing too.</summary>
    public int Split(int whole, Standing standing)
    {
        if (!states.IsListed(whole))
            return Opened(whole, Absent, standing);
        if (splits.TryGetValue((whole, standing), out int split))
        {
            states.Leave(whole);
            return states.Join(split);
        }
        if (splits.Count >= sweepAt)
            Sweep();
        split = splits[(whole, standing)] = Opened(states.EnterAlone(states[whole]), whole, standing);
        return states.Join(split);
    }

    /// <summary>The state that a life enters as its standing changes. It must still leave the old one.</summary>
    public int Moved(int from, Standing standing) =>
        Split(wholes[from] == Absent ? states.EnterAlone(states[from]) : states.Join(wholes[from]), standing);

    private int Opened(int state, int whole, Standing standing)
    {
        wholes.Open(state) = whole;
        standings.Open(state) = standing;
        return state;
    }

    // Leaving may start a sweep of its own, so the list is cleared first.
    private void Sweep()
    {
        KeyValuePair<(int Whole, Standing), int>[] unused =
        [
            .. splits.Where(split => states.MembersOf(split.Value) == 1),
        ];
        foreach (((int, Standing) key, _) in unused)
            splits.Remove(key);
        sweepAt = FewestSwept + (2 * splits.Count);
        foreach (((int whole, _), int split) in unused)
        {
            states.Leave(split);
            states.Leave(whole);
        }
    }

    private sealed class SameValues : IEqualityComparer<int[]>
    {
        public bool Equals(int[]? one, int[]? other) => one.AsSpan().SequenceEqual(other);

        public int GetHashCode(int[] values)
        {
            int hash = 0;
            foreach (int value in values)
                hash = (hash * 1021) + value;
            return hash;
        }
    }
}
