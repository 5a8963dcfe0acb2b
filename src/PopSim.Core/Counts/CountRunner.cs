using PopSim.Core.Hazards;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.Samplers;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Counts;

/// <summary>What every method shares: the counts, their record, the clock and errors.</summary>
internal sealed class CountRunner : ISampler
{
    public readonly CountView View;
    public readonly Jump[] Jumps;
    public readonly RunClock Clock;
    public readonly PathRecorder Recorder;
    public RandomStream Stream;

    /// <summary>The jump to blame for an exception, or -1 for the part given to <see cref="Blame"/>.</summary>
    public int CurrentJump = -1;

    private readonly CountPlan plan;
    private readonly Stepper stepper;
    private readonly CountAudit? audit;
    private Rng? effectRng;
    private CountPart? blamed;

    public CountRunner(CountPlan plan, PathSegment? past)
    {
        this.plan = plan;
        View = new CountView(plan.Start);
        Jumps = plan.CheckedJumps(plan.Method.AllowsFractions);
        if (!plan.Method.TakesSingleJumps)
            plan.Model.RequireNoEffects(plan.Method.ToString(), "Use an exact method, such as CountMethod.Thinning.");
        if (!plan.Method.IsExact)
            plan.Model.RequireNoFlows(plan.Method.ToString(), "Use an exact method, such as CountMethod.Thinning.");
        Clock = new RunClock(plan.Start.Date, new Watchdog(plan.Settings, 0, 0));
        Recorder = new PathRecorder(View, plan.Start.Date, plan.Grid, past);
        Stream = new RandomStream(plan.Settings.Key);
        bool hasFlows = plan.Model.Flows.Length > 0;
        stepper = hasFlows ? new FlowStepper(this, plan) : FewJumps.For(this, plan) ?? plan.Method.Create(this);
        AuditShare = Audit.Of(plan.Settings).Share;
        audit = plan.Method.AllowsFractions || hasFlows ? null : CountAudit.For(this); // Those rely on no bound.
    }

    public RunSettings Settings => plan.Settings;

    public double AuditShare { get; }

    public double Now => Clock.Now;

    /// <summary>Whether a rule, or the path, may show any count at any date.</summary>
    public bool IsWatchedThroughout => plan.Grid is null || Clock.IsWatched;

    /// <summary>The number of actions carried out so far.</summary>
    public long Actions { get; set; }

    /// <summary>Names the action, trigger, stopping rule or flow in hand.</summary>
    public void Blame(CountPart? part) => (CurrentJump, blamed) = (-1, part);

    public void Advance(double pause)
    {
        if (Math.Min(Clock.Due, pause) > Clock.Now)
            stepper.Advance(Clock.Due, pause);
    }

    /// <summary>Takes counts and a date that have been replaced on to another date, on a stream of their own. Only for thinning, in a model without rules.</summary>
    public void Move(double to, ulong key)
    {
        Stream = new RandomStream(key);
        (stepper as ThinningStepper)?.Forget();
        audit?.Restart(key);
        while (Clock.Now < to)
            stepper.Advance(to, to);
    }

    /// <summary>Moves the clock with the counts unchanged.</summary>
    [MethodImpl(AggressiveInlining)]
    public void MoveTo(double time)
    {
        audit?.CatchUp(time);
        if (time > Recorder.Next)
            Recorder.FillGrid(time);
        Clock.MoveTo(time);
    }

    /// <summary>The same, to a date that is no candidate.</summary>
    public void PauseAt(double time)
    {
        audit?.CatchUp(time);
        if (time > Recorder.Next)
            Recorder.FillGrid(time);
        Clock.Now = time;
    }

    [MethodImpl(AggressiveInlining)]
    public void Apply(Jump jump)
    {
        jump.Accepted++;
        Held<double> values = View.Values;
        foreach ((int species, double amount) in jump.Changes)
        {
            double count = values[species] + amount;
            if (!(count >= 0 && count <= CountState.Largest))
                throw OutOfRange(jump, species, count);
            values[species] = count;
        }
        if (jump.Effect is null)
            Recorder.AddJump(Clock.Now, jump.Index);
        else
            ApplyEffect(jump);
    }

    public ModelFault OutOfRange(Jump jump, int species, double count)
    {
        CurrentJump = jump.Index;
        return Jump.OutOfRange(View.Order.All[species], count);
    }

    public CountState Counts(Firings firings) =>
        new(
            View.Order,
            View.Counts.ToArray(),
            new Provenance(Now)
            {
                Actions = firings,
                Variables = View.Variables.Log(),
                Outset = new Outset(plan.Era.Outset, 0),
            }
        );

    /// <summary>The error that says where; null for one that passes through untouched.</summary>
    public ModelException? Explain(Exception error)
    {
        if (!RunErrors.Applies(error, Settings.Cancellation))
            return null;
        string? name = CurrentJump >= 0 ? Jumps[CurrentJump].Transition.Name : blamed?.Name;
        return RunErrors.For(error, name, Now, $" with counts {Counts(Firings.None).ToString().Split(": ", 2)[1]}");
    }

    [MethodImpl(NoInlining)]
    private void ApplyEffect(Jump jump)
    {
        CurrentJump = jump.Index;
        effectRng ??= Rng.ForRekeying();
        effectRng.Rekey(Stream.NextBits());
        jump.Effect!(effectRng, new CountEditor(View, allowsFractions: false, Now));
        Recorder.AddJumpWithEffect(Now, jump.Index);
    }
}
