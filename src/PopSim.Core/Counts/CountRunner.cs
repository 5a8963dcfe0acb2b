namespace PopSim;

/// <summary>What every method shares: the counts, their record, actions, limits and errors.</summary>
internal sealed class CountRunner
{
    public readonly CountView View;
    public readonly Jump[] Jumps;

    /// <summary>Whether each jump must be followed by a look at triggers and stopping rules.</summary>
    public readonly bool Watches;
    public RandomStream Stream;
    public Meter Meter;
    public double Now;

    /// <summary>The jump to blame for an exception, or -1 for the rule in hand.</summary>
    public int Blamed = -1;

    private readonly CountPlan plan;
    private readonly Watchdog watchdog;
    private readonly PathRecorder recorder;
    private readonly Triggers triggers;
    private readonly Dictionary<CountRule, long> firings = [];
    private readonly ulong key;
    private Rng? rng;
    private CountRule? rule;
    private int datedAction;
    private bool stopped;

    public CountRunner(CountPlan plan)
    {
        (this.plan, View, Now, key) = (
            plan,
            new CountView(plan.Start),
            plan.Start.Date,
            Keys.OfRun(plan.Settings.Seed!.Value, plan.Start.Date)
        );
        (Jumps, Stream, watchdog) = (
            [.. plan.Model.Transitions.Select((transition, index) => new Jump(transition, index))],
            new RandomStream(key),
            new Watchdog(plan.Settings, 0, 0)
        );
        (Meter, recorder, Watches) = (
            new Meter(watchdog),
            new PathRecorder(plan.Start.All, View, plan.Grid),
            plan.Model.Triggers.Length + plan.Model.Stops.Length > 0
        );
        triggers = new Triggers(
            Array.ConvertAll(plan.Model.Triggers, trigger => trigger.Name),
            plan.Start.Provenance,
            trigger => (rule = plan.Model.Triggers[trigger]).Condition!(View),
            trigger => Act(plan.Model.Triggers[trigger])
        );
        foreach (Species species in plan.Start.All)
            CountState.Checked(species, View[species], plan.Method.AllowsFractions);
        foreach (Transition transition in plan.Model.Transitions)
        {
            if (
                Array.Find(transition.Of.Changes, change => !plan.Start.All.Contains(change.Species)).Species is
                { } missing
            )
                throw ModelException.In(
                    transition.Name,
                    $"changes '{missing}', which the starting counts lack. Give it a count, even of 0."
                );
        }
    }

    public RunSettings Settings => plan.Settings;

    private double NextActionDate =>
        datedAction < plan.Model.DatedActions.Length
            ? plan.Model.DatedActions[datedAction].Time!.Value
            : double.PositiveInfinity;

    public CountPath Run()
    {
        Stepper stepper = plan.Method.Create(this);
        try
        {
            while (NextActionDate < Now)
                datedAction++;
            for (Settle(); !stopped && Now < Settings.Horizon; Settle())
                stepper.Advance(Math.Min(NextActionDate, Settings.Horizon));
            recorder.Leave(Now, Math.BitIncrement(Now));
            Meter.Flush();
        }
        catch (Exception error) when (RunErrors.Applies(error, watchdog.Cancellation))
        {
            throw RunErrors.For(
                error,
                Blamed >= 0 ? Jumps[Blamed].Transition.Name : rule?.Name,
                Now,
                $" with counts {Snapshot().ToString().Split(": ", 2)[1]}"
            );
        }
        watchdog.Report(1);
        return new CountPath(
            plan,
            recorder,
            Snapshot(),
            stopped,
            EventCount.ByName([
                .. Jumps.Select(jump => new EventCount(
                    jump.Transition.Name,
                    jump.Accepted + jump.Rejected,
                    jump.Accepted
                )),
                .. plan
                    .Model.DatedActions.Concat(plan.Model.Triggers)
                    .Select(known => new EventCount(
                        known.Name,
                        firings.GetValueOrDefault(known),
                        firings.GetValueOrDefault(known)
                    )),
            ])
        );
    }

    /// <summary>Moves the clock with the counts unchanged.</summary>
    [MethodImpl(AggressiveInlining)]
    public void MoveTo(double time)
    {
        if (time > recorder.Next)
            recorder.Leave(Now, time);
        if (time == Now)
            Meter.Stall();
        Now = time;
        if (Meter.Candidate())
            watchdog.ReportDate(Now);
    }

    [MethodImpl(AggressiveInlining)]
    public void Apply(Jump jump)
    {
        jump.Accepted++;
        double[] values = View.Values;
        foreach ((int species, double amount) in jump.Changes)
        {
            double count = values[species] + amount;
            if (!(count >= 0 && count <= CountState.Largest))
                throw OutOfRange(jump, species, count);
            values[species] = count;
        }
    }

    public Species SpeciesAt(int index) => Array.Find(plan.Start.All, known => known.Index == index)!;

    public ModelFault OutOfRange(Jump jump, int species, double count)
    {
        Blamed = jump.Index;
        return new ModelFault(
            Say($"The jump would make '{SpeciesAt(species)}' {count}. ")
                + (
                    count < 0
                        ? "Make its rate zero wherever there is too little to take."
                        : "Counts overflow at 9e15: look for growth that nothing holds back."
                )
        );
    }

    private void Settle()
    {
        (Blamed, int atOnce) = (-1, 0);
        while (NextActionDate <= Now)
        {
            CountRule action = plan.Model.DatedActions[datedAction++];
            if (!plan.Start.Provenance.HasFiredAt(action.Name, Now))
                Act(action);
        }
        while (triggers.FireOne(Now, ref atOnce))
            Meter.Other();
        foreach (CountRule stop in plan.Model.Stops)
            stopped = stopped || (rule = stop).Condition!(View);
    }

    private void Act(CountRule action)
    {
        long earlier = firings.GetValueOrDefault(rule = action);
        firings[action] = earlier + 1;
        (rng ??= new Rng(0)).Rekey(Keys.Offset(key + Keys.Of(action.Name, action.Time), earlier));
        action.Action!(rng, new CountEditor(View, plan.Method.AllowsFractions) { Time = Now });
    }

    private CountState Snapshot() =>
        new(
            plan.Start.All,
            Array.ConvertAll(plan.Start.All, species => View[species]),
            new Provenance(Now)
            {
                Actions =
                [
                    .. plan.Start.Provenance.Actions,
                    .. firings
                        .Keys.Where(fired => fired.Time is not null)
                        .Select(fired => ActionInForce.Dated(fired.Name, fired.Time!.Value)),
                    .. triggers.Spent(Now),
                ],
            }
        );
}
