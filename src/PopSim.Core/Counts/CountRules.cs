namespace PopSim;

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
        CountModel model = plan.Model;
        Provenance start = plan.Start.Provenance;
        var log = new FiringLog(start.Actions)
        {
            IsOfNoUse = plan.Grid is null
                ? null
                : firing => firing.To < runner.Now && MissesGrid(firing) && IsOfTrigger(firing),
        };
        Phase[] phases = [];
        if (model.DatedActions.Length > 0)
        {
            var dated = new DatedActions(
                Array.ConvertAll(model.DatedActions, action => (action.Name, action.Dates!.Value)),
                start,
                log,
                (number, key) => Act(model.DatedActions[number], key, 0)
            );
            if (!plan.Settings.IsFork)
                dated.RequireNoneMissed((_, _) => false);
            phases = [dated];
        }
        Triggers? triggers =
            model.Triggers.Length == 0
                ? null
                : new Triggers(
                    Array.ConvertAll(model.Triggers, trigger => trigger.Name),
                    start,
                    log,
                    number => Holds(model.Triggers[number]),
                    number => Fire(model.Triggers[number])
                );
        Agenda = new Agenda(
            runner.Clock,
            plan.Settings.Horizon,
            phases,
            log,
            triggers,
            model.Stops.Length == 0 ? null : AnyStopHolds
        );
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

    private bool AnyStopHolds()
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

    private void Fire(CountRule trigger) => Act(trigger, Keys.Of(trigger.Name), firings.GetValueOrDefault(trigger));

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
