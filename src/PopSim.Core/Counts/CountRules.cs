using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Counts;

/// <summary>The dated actions, triggers and stopping rules of a model of counts, as an agenda.</summary>
internal sealed class CountRules
{
    private readonly CountPlan plan;
    private readonly CountRunner runner;
    private readonly Rng rng = Rng.ForRekeying();

    public CountRules(CountPlan plan, CountRunner runner)
    {
        this.plan = plan;
        this.runner = runner;
        All = [.. plan.Model.DatedActions, .. plan.Model.Triggers];
        Firings = new long[All.Length];
        Provenance start = plan.Start.Provenance;
        var log = new FiringLog(start.Actions)
        {
            IsOfNoUse = plan.Grid is null
                ? null
                : firing => firing.To < runner.Now && MissesGrid(firing) && IsOfTrigger(firing),
        };
        var rules = new Rules(
            [.. Enumerable.Range(0, plan.Model.DatedActions.Length).Select(DatedRuleOf)],
            [.. Enumerable.Range(plan.Model.DatedActions.Length, plan.Model.Triggers.Length).Select(TriggerRuleOf)],
            Array.ConvertAll(plan.Model.Stops, Reader)
        );
        Agenda = new Agenda(runner.Clock, plan.Settings, start, log, rules, [], []);
    }

    public Agenda Agenda { get; }

    /// <summary>The dated actions, and then the triggers.</summary>
    public CountRule[] All { get; }

    /// <summary>How often each of those has fired in this run.</summary>
    public long[] Firings { get; }

    // A dated firing is always kept, since a resumed run must know that it has not been missed.
    private bool IsOfTrigger(ActionInForce firing) =>
        Array.Exists(plan.Model.Triggers, trigger => trigger.Name == firing.Name);

    private bool MissesGrid(ActionInForce firing) =>
        runner.Recorder.GridDateAfter(Math.BitDecrement(firing.From)) > firing.To;

    private DatedRule DatedRuleOf(int rule) => new(All[rule].Name, All[rule].Dates!.Value, key => Act(rule, key, 0));

    private TriggerRule TriggerRuleOf(int rule) =>
        new(All[rule].Name, Reader(All[rule]), () => Act(rule, Keys.Of(All[rule].Name), Firings[rule]));

    private Func<bool> Reader(CountRule rule) =>
        () =>
        {
            runner.Blame(rule);
            return rule.Condition!(runner.View);
        };

    private void Act(int number, ulong key, long occurrence)
    {
        CountRule rule = All[number];
        runner.Blame(rule);
        runner.Actions++;
        Firings[number]++;
        rng.Rekey(Keys.Offset(plan.Settings.Key + key, occurrence));
        rule.Action!(rng, new CountEditor(runner.View, plan.Method.AllowsFractions, runner.Now));
        runner.Clock.WasInterrupted = true;
        runner.Recorder.AddStep(runner.Now, rule.Name);
    }
}
