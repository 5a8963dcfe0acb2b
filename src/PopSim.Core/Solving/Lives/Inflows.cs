using System.Runtime.InteropServices;
using PopSim.Core.Vectors;

namespace PopSim.Core.Solving;

/// <summary>
/// Those who begin afresh in a state during one panel of dates, each shared out among the panel's nodes by interpolation.
/// That is exact if their future is a polynomial in the date, however unevenly they come. Those at a node may
/// bring on more within the panel, so the numbers at the nodes solve a linear system.
/// </summary>
internal sealed class Inflows<T>(NodeRule rule, Fineness fineness)
{
    private const int MostSweeps = 60;

    private readonly int nodes = rule.Count;
    private readonly List<ChainState<T>> states = [];
    private readonly List<double> waiting = []; // By place and node, as are the next two.
    private readonly List<double> settled = [];
    private readonly List<(int From, int To)> sequels = []; // The range of deposits that one life at the node makes.
    private readonly List<int> depositPlaces = [];
    private readonly List<double> deposits = [];
    private readonly double[] shares = new double[rule.Count];
    private ByNumber<(int Place, int LastDeposit)> known = new(); // By state. Stale unless the lists confirm it.
    private int firstOwnDeposit = -1; // Negative unless a node is being followed.
    private double sharedDate;
    private double from;
    private double length;

    public int Count => states.Count;

    public void Open(double first, double last)
    {
        (from, length, sharedDate, firstOwnDeposit) = (first, last - first, double.NaN, -1);
        states.Clear();
        waiting.Clear();
        settled.Clear();
        sequels.Clear();
        depositPlaces.Clear();
        deposits.Clear();
    }

    public ChainState<T> StateAt(int place) => states[place];

    public double DateOf(int node) => from + (length * rule.Nodes[node]);

    /// <summary>The number at a node, once settled. It may be negative.</summary>
    public double At(int place, int node) => settled[(place * nodes) + node];

    /// <summary>While a node is being followed, the count is for each life there.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Add(ChainState<T> state, double date, double count)
    {
        if (date != sharedDate)
            rule.Basis(((sharedDate = date) - from) / length, shares);
        ref (int Place, int LastDeposit) own = ref known.Open(state.Number);
        if (own.Place >= states.Count || states[own.Place] != state)
            own.Place = NewPlace(state);
        Span<double> sums =
            firstOwnDeposit < 0
                ? CollectionsMarshal.AsSpan(waiting).Slice(own.Place * nodes, nodes)
                : DepositFor(ref own);
        for (int node = 0; node < sums.Length; node++)
            sums[node] += count * shares[node];
    }

    /// <summary>
    /// Finds the numbers at the nodes. <paramref name="follow"/> is called once for each node of each state that enough
    /// reach, with its place, the node and about how many, and adds what one life there brings on. False if it fails, or the panel is too long to settle.
    /// </summary>
    public bool Settle(Func<int, int, double, bool> follow)
    {
        for (int sweep = 0; sweep < MostSweeps; sweep++)
        {
            bool hasMoved = false;
            for (int place = 0; place < states.Count; place++)
            {
                double size = SizeOf(waiting, place);
                bool isNew = sequels[place * nodes].To < 0;
                if (size <= (isNew ? fineness.LeastShare : 1e-6 * fineness.Tolerance * SizeOf(settled, place)))
                    continue;
                if (isNew && !Follow(place, size, follow))
                    return false;
                Pass(place);
                hasMoved = true;
            }
            if (!hasMoved)
                return true;
        }
        return false;
    }

    private bool Follow(int place, double size, Func<int, int, double, bool> follow)
    {
        for (int node = 0; node < nodes; node++)
        {
            firstOwnDeposit = depositPlaces.Count;
            if (!follow(place, node, size))
                return false;
            sequels[(place * nodes) + node] = (firstOwnDeposit, depositPlaces.Count);
        }
        firstOwnDeposit = -1;
        return true;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Pass(int place)
    {
        Span<double> due = CollectionsMarshal.AsSpan(waiting);
        ReadOnlySpan<double> made = CollectionsMarshal.AsSpan(deposits);
        for (int at = place * nodes; at < (place + 1) * nodes; at++)
        {
            double count = due[at];
            due[at] = 0;
            settled[at] += count;
            for (int deposit = sequels[at].From; deposit < sequels[at].To; deposit++)
            {
                Span<double> target = due.Slice(depositPlaces[deposit] * nodes, nodes);
                for (int node = 0; node < target.Length; node++)
                    target[node] += count * made[(deposit * nodes) + node];
            }
        }
    }

    [MethodImpl(AggressiveInlining)]
    private double SizeOf(List<double> values, int place)
    {
        double size = 0;
        foreach (double value in CollectionsMarshal.AsSpan(values).Slice(place * nodes, nodes))
            size += Math.Abs(value);
        return size;
    }

    private int NewPlace(ChainState<T> state)
    {
        states.Add(state);
        for (int node = 0; node < nodes; node++)
        {
            waiting.Add(0);
            settled.Add(0);
            sequels.Add((0, -1));
        }
        return states.Count - 1;
    }

    [MethodImpl(AggressiveInlining)]
    private Span<double> DepositFor(ref (int Place, int LastDeposit) own)
    {
        if (
            own.LastDeposit < firstOwnDeposit
            || own.LastDeposit >= depositPlaces.Count
            || depositPlaces[own.LastDeposit] != own.Place
        )
        {
            own.LastDeposit = depositPlaces.Count;
            depositPlaces.Add(own.Place);
            for (int node = 0; node < nodes; node++)
                deposits.Add(0);
        }
        return CollectionsMarshal.AsSpan(deposits).Slice(own.LastDeposit * nodes, nodes);
    }
}
