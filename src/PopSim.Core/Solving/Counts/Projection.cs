using PopSim.Core.Counts;
using PopSim.Core.Hazards;

namespace PopSim.Core.Solving;

/// <summary>The chances of some states at a date. The values go on with the mass left out, and then the expected occurrences.</summary>
internal sealed record Chances(double Date, CountNode[] Nodes, double[] Values)
{
    public double LeftOut => Math.Max(Values[Nodes.Length], 0);

    public double Occurrences(int slot) => Math.Max(Values[Nodes.Length + 1 + slot], 0);

    /// <summary>Each state that has a chance. Rounding can leave a tiny one negative.</summary>
    public IEnumerable<(CountNode Node, double Chance)> Reached() => Nodes.Zip(Values).Where(state => state.Second > 0);
}

/// <summary>
/// The forward equation on the likely states and those within a few moves of them. Whatever leaves them is left out for
/// good, so every chance is too low by at most that mass (Munsky and Khammash's finite state projection).
/// </summary>
internal sealed class Projection
{
    // One step of the solver carries mass across at most seven moves.
    private const int Margin = 8;

    private readonly CountProblem problem;
    private readonly List<CountNode> nodes = [];
    private readonly Flow[][] flows;
    private readonly List<(int Flow, int Slot)>[] firings;
    private readonly List<int> border = [];
    private readonly List<int> faulty = [];

    public Projection(CountProblem problem, CountSpace space, Chances chances)
    {
        this.problem = problem;
        foreach ((CountNode node, double chance) in chances.Reached())
        {
            if (chance > space.Floor)
                TakeIn(node);
        }
        AddMargin(space);
        List<Flow>[] found = Array.ConvertAll(problem.Jumps, _ => new List<Flow>());
        firings = Array.ConvertAll(problem.Jumps, _ => new List<(int, int)>());
        foreach (CountNode node in nodes)
            AddFlows(node, space.MovesOf(node), found);
        flows = Array.ConvertAll(found, list => list.ToArray());
        Size = nodes.Count + flows.Sum(some => some.Length);
        First = Carried(chances);
    }

    /// <summary>The chances that it was made for, on its own states.</summary>
    public Chances First { get; }

    /// <summary>The number of states and moves.</summary>
    public int Size { get; }

    /// <summary>Whether a state from which mass leaves has become likely. One whose functions failed must have no chance.</summary>
    public bool IsOutgrown(ReadOnlySpan<double> values, double floor)
    {
        foreach (int place in faulty)
        {
            if (values[place] == 0)
                continue;
            (Exception error, string? name, double[]? counts) = nodes[place].Fault!.Value;
            problem.Blamed = (name, counts);
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(error);
        }
        foreach (int place in border)
        {
            if (values[place] > floor)
                return true;
        }
        return false;
    }

    [MethodImpl(AggressiveOptimization)]
    public void Slopes(double time, ReadOnlySpan<double> values, Span<double> slopes)
    {
        slopes.Clear();
        Span<double> occurrences = slopes[(nodes.Count + 1)..];
        foreach (Jump jump in problem.Jumps)
        {
            Flow[] own = flows[jump.Index];
            double season = own.Length == 0 ? 0 : problem.SeasonOf(jump, time);
            if (jump.ByTime is not null)
                ReadRates(jump, time, values);
            double total = 0;
            foreach (ref readonly Flow flow in own.AsSpan())
            {
                double flux = season * flow.Rate * values[flow.From];
                slopes[flow.From] -= flux;
                slopes[flow.To] += flux;
                total += flux;
            }
            occurrences[jump.Index] = total;
            foreach ((int flow, int slot) in firings[jump.Index])
                occurrences[slot] += season * own[flow].Rate * values[own[flow].From];
        }
        problem.Blamed = default;
    }

    // A state without a chance may be one that the model can never reach, so its rate is not read.
    private void ReadRates(Jump jump, double time, ReadOnlySpan<double> values)
    {
        foreach (ref Flow flow in flows[jump.Index].AsSpan())
        {
            CountNode node = nodes[flow.From];
            problem.Blamed = (jump.Transition.Name, node.Counts);
            flow.Rate =
                values[flow.From] == 0 ? 0 : flow.Weight * ModelFault.CheckedFinite(jump.ByTime!(node.Show(), time));
        }
    }

    private bool Has(CountNode? node) =>
        node is not null && node.Place < nodes.Count && ReferenceEquals(nodes[node.Place], node);

    private void TakeIn(CountNode? node)
    {
        if (node is null || Has(node))
            return;
        node.Place = nodes.Count;
        nodes.Add(node);
    }

    private void AddMargin(CountSpace space)
    {
        int next = 0;
        for (int depth = 0; depth < Margin; depth++)
        {
            problem.Cancellation.ThrowIfCancellationRequested();
            for (int end = nodes.Count; next < end; next++)
            {
                foreach (CountMove move in space.MovesOf(nodes[next]))
                    TakeIn(move.Target);
            }
        }
    }

    private void AddFlows(CountNode node, CountMove[] moves, List<Flow>[] found)
    {
        if (node.Fault is not null)
            faulty.Add(node.Place);
        foreach ((int jump, CountNode? target, double weight, int[] fired) in moves)
        {
            foreach (int slot in fired)
                firings[jump].Add((found[jump].Count, slot));
            found[jump].Add(new Flow(node.Place, Has(target) ? target!.Place : nodes.Count, weight) { Rate = weight });
            if (target is not null && !Has(target))
                border.Add(node.Place);
        }
    }

    private Chances Carried(Chances chances)
    {
        double[] values = [.. new double[nodes.Count], .. chances.Values.AsSpan(chances.Nodes.Length)];
        foreach ((CountNode node, double chance) in chances.Reached())
            values[Has(node) ? node.Place : nodes.Count] += chance;
        return new Chances(chances.Date, [.. nodes], values);
    }

    private record struct Flow(int From, int To, double Weight)
    {
        public double Rate;
    }
}
