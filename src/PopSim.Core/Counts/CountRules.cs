using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Counts;

/// <summary>The dated actions, triggers and stopping rules of a model of counts, as an agenda.</summary>
internal sealed class CountRules
{
    private readonly CountPlan plan;
    private readonly CountRunner runner;
    private readonly Dictionary<CountRule, long> firings = [];
    private readonly Rng rng = Rng.ForRekeying();

    public CountRules(CountPlan plan, CountRunner runner)
    {
        this.plan = plan;
        this.runner = runner;
        Provenance start = plan.Start.Provenance;
        var log = new FiringLog(start.Actions)
        {
            IsOfNoUse = plan.Grid is null
                ? null
                : firing => firing.To < runner.Now && MissesGrid(firing) && IsOfTrigger(firing),
        };
        var rules = new Rules(
            Array.ConvertAll(plan.Model.DatedActions, DatedRuleOf),
            Array.ConvertAll(plan.Model.Triggers, TriggerRuleOf),
            Array.ConvertAll(plan.Model.Stops, Reader)
        );
        Agenda = new Agenda(runner.Clock, plan.Settings, start, log, rules, [], []);
    }

    public Agenda Agenda { get; }

    public IEnumerable<EventCount> Counts() =>
        from rule in plan.Model.DatedActions.Concat(plan.Model.Triggers)
        let count = firings.GetValueOrDefault(rule)
        select new EventCount(rule.Name, count, count);

    // A dated firing is always kept, since a resumed run must know that it has not been missed.
    private bool IsOfTrigger(ActionInForce firing) =>
        Array.Exists(plan.Model.Triggers, trigger => trigger.Name == firing.Name);

    private bool MissesGrid(ActionInForce firing) =>
        runner.Recorder.GridDateAfter(Math.BitDecrement(firing.From)) > firing.To;

    private DatedRule DatedRuleOf(CountRule rule) => new(rule.Name, rule.Dates!.Value, key => Act(rule, key, 0));

    private TriggerRule TriggerRuleOf(CountRule rule) =>
        new(rule.Name, Reader(rule), () => Act(rule, Keys.Of(rule.Name), firings.GetValueOrDefault(rule)));

    private Func<bool> Reader(CountRule rule) =>
        () =>
        {
            runner.Blame(rule);
            return rule.Condition!(runner.View);
        };

    private void Act(CountRule rule, ulong key, long occurrence)
    {
        runner.Blame(rule);
        runner.Actions++;
        firings[rule] = firings.GetValueOrDefault(rule) + 1;
        rng.Rekey(Keys.Offset(plan.Settings.Key + key, occurrence));
        rule.Action!(rng, new CountEditor(runner.View, plan.Method.AllowsFractions, runner.Now));
        runner.Clock.WasInterrupted = true;
        runner.Recorder.AddStep(runner.Now, rule.Name);
    }
}
