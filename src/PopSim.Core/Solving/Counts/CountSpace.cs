using PopSim.Core.Counts;
using PopSim.Core.Hazards;
using PopSim.Core.State;

namespace PopSim.Core.Solving;

/// <summary>The states that have been met, and the moves between them.</summary>
internal sealed class CountSpace(CountProblem problem, double floor)
{
    private const int MostStates = 1_000_000;

    private readonly HashSet<CountNode> met = [];
    private readonly NodeRules rules = new(problem, floor);

    /// <summary>A state with a smaller chance may be left out.</summary>
    public double Floor => floor;

    public CountNode First => Known(rules.First());

    /// <summary>What the dated actions, triggers and stops make of a state at a date.</summary>
    public List<RuleOutcome> Settle(CountNode node, IEnumerable<CountRule> actions, double date) =>
        Known(rules.Settle(node, actions, date));

    public CountMove[] MovesOf(CountNode node)
    {
        if (node.Moves is { } known)
            return known;
        try
        {
            return node.Moves = node.Regime.IsStopped ? [] : FindMoves(node);
        }
        catch (Exception error) when (IsOfModel(error))
        {
            node.Fault = (error, problem.Blamed.Name, problem.Blamed.Counts);
            return node.Moves = [];
        }
    }

    private static bool IsOfModel(Exception error) =>
        error is not (LimitFault or OperationCanceledException or OutOfMemoryException);

    private CountMove[] FindMoves(CountNode node)
    {
        List<CountMove> moves = [];
        foreach (Jump jump in problem.Jumps)
        {
            problem.Blamed = (jump.Transition.Name, node.Counts);
            double factor = jump.ByState is { } byState ? ModelFault.CheckedFinite(byState(node.Show())) : 1;
            if (factor == 0)
                continue;
            double weight = jump.ByTime is null ? factor : 1;
            foreach ((CountNode? target, double chance, int[] fired) in Outcomes(node, jump))
                moves.Add(new CountMove(jump.Index, target, weight * chance, fired));
        }
        return [.. moves];
    }

    // The jump's rate may be zero at every date, so a fault on the way becomes a state of its own.
    private List<RuleOutcome> Outcomes(CountNode node, Jump jump)
    {
        double[] counts = [.. node.Counts];
        foreach ((int species, double amount) in jump.Changes)
        {
            counts[species] += amount;
            if (!(counts[species] >= 0 && counts[species] <= CountState.Largest))
                return Failure(node, Jump.OutOfRange(problem.Plan.Start.All[species], counts[species]));
        }
        try
        {
            return Known(rules.AfterJump(new CountNode(counts, node.Regime), jump));
        }
        catch (Exception error) when (IsOfModel(error))
        {
            return Failure(node, error);
        }
    }

    private List<RuleOutcome> Failure(CountNode node, Exception error) =>
        [
            new(
                new CountNode(node.Counts, node.Regime)
                {
                    Moves = [],
                    Fault = (error, problem.Blamed.Name, problem.Blamed.Counts),
                },
                1,
                []
            ),
        ];

    private List<RuleOutcome> Known(List<RuleOutcome> outcomes) =>
        outcomes.ConvertAll(outcome => outcome with { Node = Known(outcome.Node) });

    [return: System.Diagnostics.CodeAnalysis.NotNullIfNotNull(nameof(node))]
    private CountNode? Known(CountNode? node)
    {
        if (node is null || met.Add(node))
        {
            if (met.Count <= MostStates)
                return node;
            problem.Blamed = default;
            throw new LimitFault(
                Say(
                    $"The counts reach over {MostStates:N0} states, which are too many to solve. Simulate it, or use Counts.meanField; "
                )
                    + "or start with smaller counts, and drop any species that only counts a transition, since occurrences need none."
            );
        }
        met.TryGetValue(node, out CountNode? known);
        return known!;
    }
}
