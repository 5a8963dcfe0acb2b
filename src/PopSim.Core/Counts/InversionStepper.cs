using MathNet.Numerics.RootFinding;
using PopSim.Core.Hazards;

namespace PopSim.Core.Counts;

/// <summary>Solves ∫ total rate = Exp(1) for the wait, then picks the jump by the rates at that date.</summary>
internal sealed class InversionStepper(CountRunner runner, double tolerance) : Stepper(runner)
{
    // Quadrature sees a function only at its nodes, of which a panel has one in each tenth.
    private const double StepsInPanel = 9;
    private const double FewestPanels = 256;
    private const double MostSteps = 65_536;

    private readonly Jump[] integrated = Array.FindAll(runner.Jumps, jump =>
        jump.ByTime is not null || jump.Season.CallsUser
    );
    private readonly Jump[] closed = Array.FindAll(runner.Jumps, jump => jump.ByTime is null && !jump.Season.CallsUser);

    private readonly double[] cumulative = new double[runner.Jumps.Length];
    private double? held; // The jump that lay beyond the last pause.

    public override void Advance(double due, double pause)
    {
        foreach (Jump jump in Jumps)
        {
            Runner.CurrentJump = jump.Index;
            jump.Refresh(Runner.View);
        }
        double time = held ?? NextJump(Runner.Stream.NextExponential(), due);
        held = time > pause ? time : null;
        if (held is not null)
        {
            Runner.PauseAt(pause);
            return;
        }
        Runner.MoveTo(time);

        // A root within the tolerance of where the rates fall to zero picks nothing.
        if (time < due && Total(Jumps, time) is > 0 and < double.PositiveInfinity and double total)
            Runner.Apply(Choose(total));
    }

    /// <summary>The jump whose stretch of the cumulative rates holds a uniform point.</summary>
    private Jump Choose(double total)
    {
        double target = Runner.Stream.NextDouble() * total;
        int chosen = 0;
        while (target >= cumulative[chosen])
            chosen++;
        return Jumps[chosen];
    }

    private double NextJump(double budget, double due)
    {
        double from = Runner.Now;
        double total = Total(Jumps, Runner.Now);
        if (!Array.Exists(Jumps, jump => jump.DependsOnTime && jump.Factor > 0))
            return Math.Min(due, from + (budget / total));

        // The first panel is centred on the wait that today's rate would give, where Newton's method starts.
        double longest = integrated.Length > 0 ? LongestPanel(due) : double.PositiveInfinity;
        for (double length = 2 * budget / Math.Min(total, 1e9 / (due - from)); from < due; length *= 2)
        {
            double to = Math.Min(due, Math.Max(from + Math.Min(length, longest), Math.BitIncrement(from)));
            double area = Integral(from, to);
            if (area >= budget)
                return Root(from, to, area, budget);
            from = to;
            budget = budget - area;
            Runner.Clock.Meter.Other();
        }
        return due;
    }

    /// <summary>The longest in which no pulse can hide, as <see cref="Pulses"/> has it, unless the run is too long for that.</summary>
    private double LongestPanel(double due)
    {
        double bound = 0;
        foreach (Jump jump in integrated)
        {
            double season = jump.Season.Ceiling(
                default,
                Runner.Now,
                Math.Min(due, jump.Season.NextBreak(default, Runner.Now))
            );
            bound += jump.Factor * season is var own && double.IsFinite(own) ? own : 0;
        }
        double run = Runner.Settings.Horizon - Runner.Settings.Start;
        return Math.Min(run / FewestPanels, StepsInPanel * Math.Max(Pulses.StepUnder(bound), run / MostSteps));
    }

    private double Root(double from, double to, double area, double budget)
    {
        // A panel that holds far more than is wanted would lose the draw in its rounding.
        while (!(area < 1e3))
        {
            double middle = from + ((to - from) / 2);
            if (!(from < middle && middle < to))
                break;
            double early = Integral(from, middle);
            (from, to, area, budget) =
                early >= budget ? (from, middle, early, budget) : (middle, to, Integral(middle, to), budget - early);
        }

        // In shares of the panel. Each evaluation integrates only from the one before it.
        double length = to - from;
        double last = from;
        double reached = 0;
        double Excess(double share)
        {
            if (share is 0 or 1)
                return (share * area) - budget;
            double time = from + (share * length);
            reached += time >= last ? Integral(last, time) : -Integral(time, last);
            last = time;
            return reached - budget;
        }
        bool found =
            RobustNewtonRaphson.TryFindRoot(
                Excess,
                share => length * Total(Jumps, from + (share * length)),
                0,
                1,
                tolerance,
                30,
                4,
                out double root
            ) && root is >= 0 and <= 1;

        // Dates can be too coarse for the tolerance. Bisection then goes as far as they allow.
        double low = 0;
        double high = 1;
        while (!found)
        {
            root = (low + high) / 2;
            (low, high) = Excess(root) < 0 ? (root, high) : (low, root);
            found = high - low < 1e-16 || (high - low) * length < Spacing.At(to);
        }
        return Math.Min(to, from + (root * length));
    }

    private double Integral(double from, double to)
    {
        double area = 0;
        foreach (Jump jump in closed)
            area += jump.Factor == 0 ? 0 : jump.Factor * jump.Season.Integral(default, from, to);
        while (integrated.Length > 0 && from < to)
        {
            double end = to;
            foreach (Jump jump in integrated)
                end = Math.Min(end, jump.Season.NextBreak(default, from));
            area += Quadrature.Integrate(time => Total(integrated, time), from, end, tolerance / 10);
            from = end;
        }
        return area;
    }

    [MethodImpl(AggressiveOptimization)]
    private double Total(Jump[] jumps, double time)
    {
        double total = 0;
        foreach (Jump jump in jumps)
        {
            Runner.CurrentJump = jump.Index;
            cumulative[jump.Index] = total += jump.RateAt(Runner.View, time);
        }
        return total;
    }
}
