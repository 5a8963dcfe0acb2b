using PopSim.Core.Hazards;
using PopSim.Core.State;

namespace PopSim.Core.Counts;

/// <summary>
/// Candidates arrive at the sum of the bounds, and one whose rate depends on time is kept with probability rate / bound.
/// With <c>freezes</c>, each rate as it stands serves as its own bound and nothing is rejected, which is not exact.
/// </summary>
internal sealed class ThinningStepper : Stepper
{
    public readonly JumpRates Rates;

    private readonly bool freezes;
    private readonly Jump[] frozen;
    private double windowEnd = double.NegativeInfinity; // The seasons' bounds hold until this date.
    private double frozenAt;
    private int unfollowed = -1; // A jump that the rates have not heard of.
    private (double Total, double Candidate)? held; // What had been drawn for after the last pause.

    public ThinningStepper(CountRunner runner, bool freezes)
        : base(runner)
    {
        this.freezes = freezes;
        frozen = freezes
            ? Array.FindAll(Jumps, jump => jump.ByTime is not null || jump.Transition.Of.Season is not null)
            : [];
        Rates = new JumpRates(runner);
        if (!freezes && Array.Find(Jumps, jump => jump.ByState is null) is { } unbounded)
            throw ModelException.In(
                unbounded.Transition.Name,
                "has a rateAt without a bound, which thinning needs. Add one, or use inversion."
            );
    }

    public override void Advance(double due, double pause) => Advance(due, pause, long.MaxValue);

    /// <summary>The counts and the date have been replaced.</summary>
    public void Forget()
    {
        windowEnd = double.NegativeInfinity;
        held = null;
    }

    /// <summary>Stops early after so many jumps, and returns how many of them are left.</summary>
    [MethodImpl(AggressiveOptimization)]
    public long Advance(double due, double pause, long jumpsLeft)
    {
        CountRunner runner = Runner;
        RunClock clock = Runner.Clock;
        JumpRates rates = Rates;
        double end = Math.Min(due, Prepare());
        double limit = Math.Min(end, Math.BitIncrement(pause));
        double total = rates.Total;
        double candidate =
            held?.Total == total ? held.Value.Candidate : clock.Now + (runner.Stream.NextExponential() / total);
        held = null;

        // Invariant: until the next jump or the window's end, no rate is above Factor × SeasonBound.
        for (; candidate < limit; candidate = clock.Now + (runner.Stream.NextExponential() / total))
        {
            int index = rates.Choose(runner.Stream.NextDouble());
            Jump chosen = Jumps[index];
            runner.MoveTo(candidate);
            if (chosen.DependsOnTime && !freezes && !Keeps(chosen))
                continue;
            runner.Apply(chosen);
            jumpsLeft--;
            if (clock.IsWatched)
            {
                unfollowed = index; // A trigger or a stopping rule may yet keep the rates from seeing these counts.
                return jumpsLeft;
            }
            rates.Follow(index);
            if (freezes)
                Freeze(candidate);
            if (jumpsLeft == 0)
                return 0;
            total = rates.Total;
        }
        if (end <= pause)
        {
            runner.MoveTo(end);
            return jumpsLeft;
        }
        held = (total, candidate);
        runner.PauseAt(pause);
        return jumpsLeft;
    }

    /// <summary>Brings the rates up to date, and returns the date until which the seasons' bounds hold.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Prepare()
    {
        RunClock clock = Runner.Clock;
        bool isNewWindow = clock.Now >= windowEnd;
        if (isNewWindow)
            OpenWindow();
        if (isNewWindow || clock.WasInterrupted)
            Rates.AskAll();
        else if (unfollowed >= 0)
            Rates.Follow(unfollowed);
        unfollowed = -1;
        clock.WasInterrupted = false;
        if (freezes)
            Freeze(held is null ? clock.Now : frozenAt);
        return windowEnd;
    }

    /// <summary>Whether a candidate of a jump that depends on time is kept. Its factor must be up to date.</summary>
    [MethodImpl(AggressiveOptimization)]
    public bool Keeps(Jump jump)
    {
        Runner.CurrentJump = jump.Index;
        double bound = jump.Factor * jump.SeasonBound;
        if (Runner.Stream.NextDouble() * bound < ModelFault.CheckedRate(jump.RateAt(Runner.View, Runner.Now), bound))
            return true;
        jump.Rejected++;
        return false;
    }

    private void Freeze(double date)
    {
        frozenAt = date;
        foreach (Jump jump in frozen)
        {
            Runner.CurrentJump = jump.Index;
            Rates.Replace(jump.Index, jump.RateAt(Runner.View, date));
        }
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
