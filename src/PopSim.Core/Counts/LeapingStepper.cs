using PopSim.Core.Randomness;

namespace PopSim.Core.Counts;

/// <summary>
/// Tau-leaping with rates read half-way. As in Cao, Gillespie and Petzold (2006), a leap ends at the first jump that is
/// too large to leap, and exact steps take over where a leap would hold only a few jumps.
/// </summary>
internal sealed class LeapingStepper : Stepper
{
    private const double FewestJumps = 10;
    private const int ExactJumps = 50;

    private readonly ThinningStepper exact;
    private readonly JumpRates rates;
    private readonly LeapPlan plan;
    private readonly double[] startCounts;
    private readonly double[] startRates;
    private readonly double[] taken;
    private long exactJumpsLeft;

    public LeapingStepper(CountRunner runner, double tolerance)
        : base(runner)
    {
        exact = new ThinningStepper(runner, freezes: false);
        rates = exact.Rates;
        plan = new LeapPlan(runner, rates, tolerance);
        startCounts = new double[runner.View.Counts.Length];
        startRates = new double[Jumps.Length];
        taken = new double[Jumps.Length];
    }

    public override void Advance(double due, double pause)
    {
        if (exactJumpsLeft == 0 && !TryLeap(Math.Min(due, pause)))
            exactJumpsLeft = Math.Max(ExactJumps, Jumps.Length);
        if (exactJumpsLeft > 0)
            exactJumpsLeft = exact.Advance(due, pause, exactJumpsLeft);
    }

    [MethodImpl(AggressiveOptimization)]
    private bool TryLeap(double until)
    {
        double now = Runner.Now;
        until = Math.Min(Math.Min(until, exact.Prepare()), Runner.Recorder.GridDateAfter(now));
        double longest = plan.Make();
        double leaping = Total(plan.Leaping);
        double critical = Total(plan.Critical);
        double shortest = FewestJumps / leaping;
        if (!(Math.Min(longest, 1 / critical) >= shortest && now + longest > now))
            return false;

        Runner.View.Counts.CopyTo(startCounts);
        foreach (Jump jump in Jumps)
            startRates[jump.Index] = rates[jump.Index];
        double candidate = now + (Runner.Stream.NextExponential() / critical);
        double end = Math.Min(Math.Min(until, now + longest), candidate);

        // A rate with a threshold gives no warning of it, so a leap that crosses one is tried again at half the length.
        while (!(TryMidpoint(end) && TryCounts()))
        {
            end = now + ((end - now) / 2);
            if (!(end - now >= shortest))
                return false;
        }

        Runner.MoveTo(end);
        foreach (Jump jump in plan.Leaping)
        {
            jump.AddTo(Runner.View.Values, taken[jump.Index]);
            jump.Accepted += (long)taken[jump.Index];
        }
        Runner.Recorder.AddStep(end);
        rates.AskAll();
        if (end == candidate)
            TakeCritical(critical);
        return true;
    }

    /// <summary>Draws the number of each leaping jump, at the rates of the counts that are expected half-way.</summary>
    [MethodImpl(AggressiveOptimization)]
    private bool TryMidpoint(double end)
    {
        // Whole jumps, so that the counts keep whatever the jumps conserve. Rounding at random adds no bias.
        foreach (Jump jump in plan.Leaping)
        {
            taken[jump.Index] = Exposure(jump, end);
            double expected = startRates[jump.Index] * taken[jump.Index];
            if (!(expected <= CountState.Largest))
                return Restore(false);
            jump.AddTo(Runner.View.Values, Math.Floor((expected / 2) + Runner.Stream.NextDouble()));
        }
        if (!AreCountsInRange())
            return Restore(false);
        foreach (Jump jump in plan.Leaping)
        {
            double rate = rates.Probe(jump.Index);
            if (!IsNear(rate, jump))
                return Restore(false);
            taken[jump.Index] = Poissons.Draw(ref Runner.Stream, rate * taken[jump.Index]);
        }
        return Restore(true);
    }

    [MethodImpl(AggressiveOptimization)]
    private bool TryCounts()
    {
        foreach (Jump jump in plan.Leaping)
            jump.AddTo(Runner.View.Values, taken[jump.Index]);
        bool isSound = AreCountsInRange();
        foreach (Jump jump in Jumps)
            isSound = isSound && IsNear(rates.Probe(jump.Index), jump);
        return Restore(isSound);
    }

    private void TakeCritical(double total)
    {
        double point = Runner.Stream.NextDouble() * total;
        int place = 0;
        while (place < plan.Critical.Count - 1 && (point -= startRates[plan.Critical[place].Index]) >= 0)
            place++;
        Jump chosen = plan.Critical[place];
        if (chosen.DependsOnTime && !exact.Keeps(chosen))
            return;
        Runner.Apply(chosen);
        Runner.Clock.WasInterrupted = true;
    }

    /// <summary>The length of the leap, less what the season falls short of its bound.</summary>
    private double Exposure(Jump jump, double end)
    {
        Runner.CurrentJump = jump.Index;
        return jump.DependsOnTime
            ? jump.Season.Integral(default, Runner.Now, end) / jump.SeasonBound
            : end - Runner.Now;
    }

    private bool IsNear(double rate, Jump jump) =>
        Math.Abs(rate - startRates[jump.Index]) <= startRates[jump.Index] / 2;

    private bool AreCountsInRange()
    {
        foreach (double count in Runner.View.Counts)
        {
            if (!(count >= 0 && count <= CountState.Largest))
                return false;
        }
        return true;
    }

    private bool Restore(bool verdict)
    {
        startCounts.CopyTo(Runner.View.Counts);
        return verdict;
    }

    private double Total(List<Jump> jumps)
    {
        double total = 0;
        foreach (Jump jump in jumps)
            total += rates[jump.Index];
        return total;
    }
}
