namespace PopSim;

/// <summary>
/// Independent lives, each on its own clocks. With nothing to stop for they are simulated whole. Otherwise the run
/// goes in legs, from one action or pause to the next.
/// </summary>
internal sealed class LifelinesSampler<T> : ISampler
{
    private const int FewestNewLivesPerLeg = 2048;

    private readonly RunState<T> state;
    private readonly Crew<T> crew;
    private readonly ParkedLives<T> parked;
    private readonly LegEditor<T> editor;
    private Legs<T>? legs;
    private double longestLeg;

    public LifelinesSampler(RunState<T> state)
    {
        RunPlan<T> plan = state.Plan;
        this.state = state;
        crew = new Crew<T>(plan);
        parked = new ParkedLives<T>(plan, state.Recorder);
        var newcomers = new NewcomersDue(this);
        Newcomers = newcomers;
        editor = new LegEditor<T>(state, parked, () => newcomers.FallDue(state.Clock.Now));
        longestLeg = state.Pruning is null ? double.PositiveInfinity : (plan.Horizon - plan.Start) / (1 << 20);
    }

    public IEditable<T> Population => editor;

    /// <summary>Sees to those whom an action adds at exactly maxAge or the age of an age action.</summary>
    public Phase Newcomers { get; }

    public void Advance(double pause)
    {
        RunClock clock = state.Clock;
        double end = Math.Min(
            Math.Min(clock.Due, pause),
            Math.Max(clock.Now + longestLeg, Math.BitIncrement(clock.Now))
        );
        if (legs is null && end == state.Plan.Horizon && state.Pruning is null && !ActsWithinRun())
            new WholeLives<T>(state.Plan, state.Recorder, crew).Run();
        else
            RunLeg(end);
        clock.Now = end;
        crew.HandCountsTo(state.Parts);
        editor.Recount();
        state.Pruning?.Check();
    }

    private bool ActsWithinRun() =>
        Array.Exists(state.Plan.Model.DatedActions, action =>
            action.Part.Dates[action.Part.Dates.FirstFrom(state.Plan.Start)] <= state.Plan.Horizon
        );

    private void RunLeg(double end)
    {
        double now = state.Clock.Now;
        int firstId = state.Recorder.NextId;
        legs ??= new Legs<T>(state, crew, parked);
        legs.Run(new Leg(now, end));
        if (end > now)
            state.Plan.Watchdog.ReportDate(end);

        // Ended lives are dropped between legs, so a leg should add about as many lives as are alive.
        long added = state.Recorder.NextId - firstId;
        long wanted = Math.Max(editor.Count, FewestNewLivesPerLeg);
        if (added > wanted)
            longestLeg /= 2;
        else if (2 * added < wanted && end >= now + longestLeg)
            longestLeg = Math.Max(2 * longestLeg, end - now);
    }

    private sealed class NewcomersDue(LifelinesSampler<T> sampler) : Phase
    {
        public void FallDue(double now) => Next = now;

        public override void TakeNext()
        {
            double now = Next;
            Next = double.PositiveInfinity;
            sampler.Advance(now);
        }
    }
}
