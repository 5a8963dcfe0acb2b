using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Counts;

/// <summary>The dated actions, triggers and stopping rules of a model of counts, as an agenda.</summary>
internal sealed class CountRules : Rules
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
        Agenda = AgendaOf(runner.Clock, plan.Settings, start, log, [], []);
    }

    public Agenda Agenda { get; }

    protected override (string, ActionDates)[] Dated =>
        Array.ConvertAll(plan.Model.DatedActions, action => (action.Name, action.Dates!.Value));

    protected override string[] TriggerNames => Array.ConvertAll(plan.Model.Triggers, trigger => trigger.Name);

    protected override bool HasStops => plan.Model.Stops.Length > 0;

    public IEnumerable<EventCount> Counts() =>
        from rule in plan.Model.DatedActions.Concat(plan.Model.Triggers)
        let count = firings.GetValueOrDefault(rule)
        select new EventCount(rule.Name, count, count);

    // A dated firing is always kept, since a resumed run must know that it has not been missed.
    private bool IsOfTrigger(ActionInForce firing) =>
        Array.Exists(plan.Model.Triggers, trigger => trigger.Name == firing.Name);

    private bool MissesGrid(ActionInForce firing) =>
        runner.Recorder.GridDateAfter(Math.BitDecrement(firing.From)) > firing.To;

    protected override bool AnyStopHolds()
    {
        foreach (CountRule stop in plan.Model.Stops)
        {
            if (Holds(stop))
                return true;
        }
        return false;
    }

    private bool Holds(CountRule rule)
    {
        NameInErrors(rule);
        return rule.Condition!(runner.View);
    }

    protected override bool Holds(int number) => Holds(plan.Model.Triggers[number]);

    protected override void ActAtDate(int number, ulong key) => Act(plan.Model.DatedActions[number], key, 0);

    protected override void Fire(int number)
    {
        CountRule trigger = plan.Model.Triggers[number];
        Act(trigger, Keys.Of(trigger.Name), firings.GetValueOrDefault(trigger));
    }

    private void Act(CountRule rule, ulong key, long occurrence)
    {
        NameInErrors(rule);
        firings[rule] = firings.GetValueOrDefault(rule) + 1;
        rng.Rekey(Keys.Offset(plan.Settings.Key + key, occurrence));
        rule.Action!(rng, new CountEditor(runner.View, plan.Method.AllowsFractions) { Time = runner.Now });
        runner.Clock.WasInterrupted = true;
        runner.Recorder.AddAction(runner.Now, rule.Name);
    }

    private void NameInErrors(CountRule rule)
    {
        runner.CurrentJump = -1;
        runner.Rule = rule;
    }
}
