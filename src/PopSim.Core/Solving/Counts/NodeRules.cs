using PopSim.Core.Counts;
using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;

namespace PopSim.Core.Solving;

/// <summary>One way in which rules can turn out, with the slot of each that fired. The node is null for ways too unlikely to list.</summary>
internal readonly record struct RuleOutcome(CountNode? Node, double Chance, int[] Fired);

/// <summary>Lists what the rules can do to a state, in the order of a run: dated actions, then triggers, then stops.</summary>
internal sealed class NodeRules(CountProblem problem, double floor)
{
    private const int MostFirings = 1000;

    private readonly CountModel model = problem.Plan.Model;
    private readonly CountState start = problem.Plan.Start;
    private readonly Dictionary<(string, string, bool), Regime> regimes = [];

    // The outcomes that are not listed then add up to less than the floor.
    private readonly KernelOutcomes<CountNode> kernels = new(floor / Branches.MostOptions);

    public CountNode First()
    {
        string spent = string.Concat(
            model.Triggers.Select(trigger => start.Provenance.HasFired(trigger.Name, 0) ? '1' : '0')
        );
        return new CountNode(start.Values, Known(new Regime(new CountView(start), "", spent, false)));
    }

    public List<RuleOutcome> Settle(CountNode node, IEnumerable<CountRule> actions, double date)
    {
        List<RuleOutcome> outcomes = [new(node, 1, [])];
        if (node.Regime.IsStopped)
            return outcomes;
        foreach (CountRule action in actions)
            outcomes = Merged(outcomes.SelectMany(outcome => Fire(outcome, action, date)));
        return FireTriggers(outcomes, date);
    }

    /// <summary>What the jump's effect, and then the triggers and stops, make of the state that its changes led to.</summary>
    public List<RuleOutcome> AfterJump(CountNode node, Jump jump)
    {
        var changed = new RuleOutcome(node, 1, []);
        return FireTriggers(
            jump.Effect is { } effect ? Merged(Edit(changed, jump.Transition.Name, effect, double.NaN)) : [changed],
            double.NaN
        );
    }

    private static List<RuleOutcome> Merged(IEnumerable<RuleOutcome> outcomes) =>
        [
            .. from outcome in outcomes
            group outcome by (outcome.Node, string.Join(',', outcome.Fired)) into same
            select same.First() with
            {
                Chance = same.Sum(one => one.Chance),
            },
        ];

    private List<RuleOutcome> FireTriggers(List<RuleOutcome> open, double date)
    {
        if (model.Triggers.Length + model.Stops.Length == 0)
            return open;
        List<RuleOutcome> settled = [];
        for (int round = 0; open.Count > 0; round++)
        {
            if (round > MostFirings || open.Count > Branches.MostOptions)
                throw new ModelFault(
                    "Triggers keep setting each other off. Change their actions or conditions so that the loop ends."
                );
            List<RuleOutcome> next = [];
            foreach (RuleOutcome outcome in open)
            {
                if (outcome.Node is not { } node || outcome.Chance < floor)
                    settled.Add(outcome with { Node = null });
                else if (ReadTriggers(ref node) is { } trigger)
                    next.AddRange(Fire(outcome with { Node = node }, trigger, date));
                else
                    settled.Add(outcome with { Node = ReadStops(node) });
            }
            open = next.Count > 1 ? Merged(next) : next;
        }
        return settled;
    }

    /// <summary>Rearms those that are false, and spends the first that is ready.</summary>
    private CountRule? ReadTriggers(ref CountNode node)
    {
        CountRule? first = null;
        char[] spent = [.. node.Regime.Spent];
        for (int i = 0; i < spent.Length; i++)
        {
            if (!Holds(model.Triggers[i], node))
                spent[i] = '0';
            else if (first is null && spent[i] == '0')
                (first, spent[i]) = (model.Triggers[i], '1');
        }
        node = new CountNode(node.Counts, Known(node.Regime with { Spent = new string(spent) }));
        return first;
    }

    private CountNode ReadStops(CountNode node) =>
        Array.Exists(model.Stops, stop => Holds(stop, node))
            ? new CountNode(node.Counts, Known(node.Regime with { IsStopped = true }))
            : node;

    private bool Holds(CountRule rule, CountNode node)
    {
        problem.Blamed = (rule.Name, node.Counts);
        return rule.Condition!(node.Show());
    }

    private List<RuleOutcome> Fire(RuleOutcome before, CountRule rule, double date) =>
        before.Node is null
            ? [before]
            : Edit(before with { Fired = [.. before.Fired, problem.SlotOf(rule.Name)] }, rule.Name, rule.Action!, date);

    private List<RuleOutcome> Edit(RuleOutcome before, string name, Action<Rng, CountEditor> action, double date)
    {
        (CountNode node, int[] fired) = (before.Node!, before.Fired);
        problem.Cancellation.ThrowIfCancellationRequested();
        problem.Blamed = (name, node.Counts);
        List<RuleOutcome> outcomes = kernels
            .Each(rng => Act(node, action, rng, date))
            .ConvertAll(one => new RuleOutcome(one.Result, before.Chance * one.Chance, fired));
        return outcomes.Count == 1 ? outcomes : [.. outcomes, new RuleOutcome(null, before.Chance * floor, fired)];
    }

    private CountNode Act(CountNode node, Action<Rng, CountEditor> action, Rng rng, double date)
    {
        VariableLog before = node.Regime.View.Variables.Log();
        var view = new CountView(
            new CountState(start.Order, node.Counts, start.Provenance with { Variables = before })
        );
        action(rng, new CountEditor(view, allowsFractions: false, date));
        VariableLog after = view.Variables.Log();
        Regime regime =
            after.Settings == before.Settings
                ? node.Regime
                : Known(node.Regime with { View = view, Settings = Text(after) });
        return new CountNode(view.Counts.ToArray(), regime);
    }

    private static string Text(VariableLog variables) =>
        string.Concat(
            from setting in variables.Settings
            group setting.Value by setting.Name into values
            orderby values.Key
            select Say($"{values.Key.Length}:{values.Key}={values.Last():R};")
        );

    private Regime Known(Regime regime)
    {
        (string, string, bool) key = (regime.Settings, regime.Spent, regime.IsStopped);
        return regimes.TryGetValue(key, out Regime? known) ? known : regimes[key] = regime;
    }
}
