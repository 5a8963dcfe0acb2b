namespace PopSim;

/// <summary>
/// Candidates arrive at the sum of the bounds, and one whose rate depends on time is kept with probability rate / bound.
/// With <c>freezes</c>, each rate as it stands serves as its own bound and nothing is rejected, which is not exact.
/// </summary>
internal sealed class ThinningStepper : Stepper
{
    private readonly bool freezes;
    private double windowEnd = double.NegativeInfinity; // The seasons' bounds hold until this date.
    private (double Total, double Candidate)? held; // What had been drawn for after the last pause.

    public ThinningStepper(CountRunner runner, bool freezes)
        : base(runner)
    {
        this.freezes = freezes;
        if (!freezes && Array.Find(Jumps, jump => jump.ByState is null) is { } unbounded)
            throw ModelException.In(
                unbounded.Transition.Name,
                "has a rateAt without a bound, which thinning needs. Add one, or use inversion."
            );
    }

    // Invariant: until the next jump or the window's end, no rate is above Factor × SeasonBound.
    [MethodImpl(AggressiveOptimization)]
    public override void Advance(double due, double pause)
    {
        (CountRunner runner, RunClock clock) = (Runner, Runner.Clock);
        if (clock.Now >= windowEnd)
            OpenWindow();
        double end = Math.Min(due, windowEnd);
        double limit = Math.Min(end, Math.BitIncrement(pause));
        (double total, double candidate) = held ?? (Weigh(), double.NaN);
        held = null;
        if (double.IsNaN(candidate))
            candidate = clock.Now + (runner.Stream.NextExponential() / total);
        for (; candidate < limit; candidate = clock.Now + (runner.Stream.NextExponential() / total))
        {
            Jump chosen = Choose(total);
            runner.MoveTo(candidate);
            if (chosen.DependsOnTime && !freezes && !Keeps(chosen))
                continue;
            runner.Apply(chosen);
            if (clock.IsWatched)
                return;
            total = Weigh();
        }
        if (end <= pause)
        {
            runner.MoveTo(end);
            return;
        }
        held = (total, candidate);
        runner.PauseAt(pause);
    }

    [MethodImpl(AggressiveInlining)]
    private double Weigh()
    {
        (CountRunner runner, CountView view) = (Runner, Runner.View);
        double total = 0;
        foreach (Jump jump in Jumps)
        {
            runner.CurrentJump = jump.Index;
            double factor = jump.Refresh(view);
            jump.Cumulative = total += freezes ? jump.RateAt(view, runner.Now) : factor * jump.SeasonBound;
        }
        return total < double.PositiveInfinity ? total : throw LimitFault.Precision();
    }

    [MethodImpl(AggressiveOptimization)]
    private bool Keeps(Jump jump)
    {
        Runner.CurrentJump = jump.Index;
        double bound = jump.Factor * jump.SeasonBound;
        if (Runner.Stream.NextDouble() * bound < ModelFault.CheckedRate(jump.RateAt(Runner.View, Runner.Now), bound))
            return true;
        jump.Rejected++;
        return false;
    }

    private void OpenWindow()
    {
        windowEnd = Runner.Settings.Horizon;
        foreach (Jump jump in freezes ? [] : Jumps)
        {
            Runner.CurrentJump = jump.Index;
            jump.SeasonBound = Envelope.Window(
                jump.Season,
                default,
                Runner.Now,
                windowEnd,
                scaled: true,
                out windowEnd
            );
        }
    }
}
