using PopSim.Core.Hazards;
using PopSim.Core.Vectors;

namespace PopSim.Core.Counts;

/// <summary>
/// Euler steps of dX = m dt + v^(1/2) dB. Each transition moves the counts along its jump z by λh + √(λh)·N(0, 1), which
/// gives m = Σ z·λ and v = Σ z·zᵀ·λ with no matrix root.
/// </summary>
internal sealed class DiffusionStepper(CountRunner runner, double step) : Stepper(runner)
{
    private readonly double[] amounts = new double[runner.Jumps.Length];
    private readonly double[] shortfalls = new double[runner.View.Counts.Length];
    private long steps;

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
            Runner.View.Dependencies.Begin(jump.Index);
            double rate = jump.ByTime?.Invoke(Runner.View, opening)
                ?? (jump.ByState!(Runner.View) * jump.Season.At(default(Origins), opening));
            Runner.View.Dependencies.End();
            if (rate < 0)
                throw BelowZero("the rate", rate);
            double mean = ModelFault.CheckedFinite(rate) * length;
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
                Runner.CurrentJump = jump.Index;
                if (values[species] < 0 || shortfalls[species] > 0)
                    Settle(species, ref values[species]);
                if (!(values[species] <= CountState.Largest))
                    throw Runner.OutOfRange(jump, species, values[species]);
            }
        }
        Runner.Recorder.AddStep(Runner.Now);
    }

    // A count that only rises and that no rate reads, such as the recovered, may dip below zero as it starts. It shows
    // zero until it has made that up, so it gains nothing.
    private void Settle(int species, ref double count)
    {
        double net = count - shortfalls[species];
        if (net < 0 && (!Runner.View.Dependencies.ReadersOf(species).IsEmpty || IsUsedUp(species)))
            throw BelowZero($"'{Runner.View.Order.All[species]}'", net);
        count = Math.Max(net, 0);
        shortfalls[species] = count - net;
    }

    private bool IsUsedUp(int species) =>
        Jumps.Any(jump => jump.Changes.Any(change => change.Species == species && change.Amount < 0));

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

    // Setting it to zero would bias every count that depends on it, perhaps many times over.
    private static ModelFault BelowZero(string what, double value) =>
        new(
            Say($"The diffusion took {what} to {value:G4}, and holds only for counts that stay far from their limits. ")
                + "Use CountMethod.ApproximateTauLeaping 0.03, or the exact CountMethod.Thinning."
        );
}
