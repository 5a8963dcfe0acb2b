namespace PopSim;

/// <summary>
/// Euler steps of dX = m dt + v^(1/2) dB. Each transition moves the counts along its jump z by λh + √(λh)·N(0, 1), which
/// gives m = Σ z·λ and v = Σ z·zᵀ·λ with no matrix root.
/// </summary>
internal sealed class DiffusionStepper(CountRunner runner, double step) : Stepper(runner)
{
    private readonly double[] amounts = new double[runner.Jumps.Length];
    private long steps;
    private bool hasClippedCount;
    private bool hasClippedRate;

    public override void Advance(double due, double pause)
    {
        due = Math.Min(due, pause);
        double next = EndOfStep(due);
        if (next <= due)
            steps++;
        double end = Math.Min(next, due);
        double length = end - Runner.Now;

        // The step may start a rounding before the date on which a rate changes.
        double opening = Math.Min(end, Runner.Now + (2 * Spacing.Rounding(Runner.Settings.Start, Runner.Now)));
        foreach (Jump jump in Jumps)
        {
            Runner.CurrentJump = jump.Index;
            double rate = jump.ByTime?.Invoke(Runner.View, opening)
                ?? (jump.ByState!(Runner.View) * jump.Season.At(default(Origins), opening));
            if (rate < 0 && !hasClippedRate)
                WarnOfRate(jump, rate);
            double mean = ModelFault.CheckedFinite(Math.Max(rate, 0)) * length;
            amounts[jump.Index] = mean + (Math.Sqrt(mean) * Runner.Stream.NextNormal());
        }

        Runner.MoveTo(end);
        Held<double> values = Runner.View.Values;
        foreach (Jump jump in Jumps)
            jump.AddTo(values, amounts[jump.Index]);
        foreach (Jump jump in Jumps)
        {
            foreach ((int species, _) in jump.Changes)
            {
                if (values[species] < 0 && !hasClippedCount)
                    WarnOfCount(species, values[species]);
                values[species] = Math.Max(values[species], 0);
            }
        }
        foreach (Jump jump in Jumps)
        {
            foreach ((int species, _) in jump.Changes)
            {
                if (!(values[species] <= CountState.Largest))
                    throw Runner.OutOfRange(jump, species, values[species]);
            }
        }
        Runner.Recorder.AddStep(Runner.Now);
    }

    // A step must not end just after a date that differs from it only by rounding, or that date would show the step before.
    private double EndOfStep(double due)
    {
        double planned = Runner.Settings.Start + ((steps + 1) * step);
        double rounding = Spacing.Rounding(Runner.Settings.Start, planned);
        if (step < 1000 * rounding)
            return planned;
        double asWritten = Math.Round(planned, 9);
        bool isRound = Math.Abs(asWritten - planned) <= rounding;
        if (Math.Abs(due - planned) <= rounding)
            return isRound ? Math.Min(asWritten, due) : due;
        return isRound ? Math.Min(asWritten, planned) : planned - rounding;
    }

    private void WarnOfCount(int species, double count)
    {
        hasClippedCount = true;
        Runner.Settings.Warnings.Add(
            "diffusion clipped a count",
            Say(
                $"At time {Runner.Now}, the diffusion took '{Runner.SpeciesAt(species)}' to {count:G4} and clipped it to zero. "
            )
                + "That biases every count that depends on it, perhaps many times over. A diffusion needs counts that stay far "
                + "from zero: use an exact method, such as CountMethod.Thinning."
        );
    }

    private void WarnOfRate(Jump jump, double rate)
    {
        hasClippedRate = true;
        Runner.Settings.Warnings.Add(
            "diffusion clipped a rate",
            Say(
                $"At time {Runner.Now}, the diffusion found '{jump.Transition.Name}' at the rate {rate:G4} and clipped it to zero. "
            )
                + "Either the rate is wrong, or the counts have left the range that jumps would keep them in, which biases "
                + "them. Check the rate, and use an exact method, such as CountMethod.Thinning."
        );
    }
}
