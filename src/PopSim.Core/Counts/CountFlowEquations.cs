using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Samplers;

namespace PopSim.Core.Counts;

/// <summary>
/// What holds between two jumps: an equation for each flowing variable, and a last one for the integral of the total rate.
/// It also watches the conditions of the triggers and the stopping rules.
/// </summary>
internal sealed class CountFlowEquations(CountRunner runner, CountModel model, double tolerance, double span)
    : IFlowEquations
{
    private readonly CountFlow[] flows = model.Flows;
    private readonly CountRule[] rules = [.. model.Stops, .. model.Triggers];
    private readonly bool[] held = new bool[model.Stops.Length + model.Triggers.Length];
    private readonly double[] cumulative = new double[runner.Jumps.Length];

    // A variable that settles on zero may be read just past it.
    private readonly double leastRate = -tolerance / span;
    private bool hasBadRate;

    public VariableValues.Entry[] Variables { get; } =
        Array.ConvertAll(model.Flows, flow => runner.View.Variables.Flow(flow.Variable, new FlowRecord(tolerance)));

    /// <summary>Whether <see cref="HasTurned"/> can be true.</summary>
    public bool MayTurn => rules.Length > 0 || hasBadRate;

    /// <summary>Checks the rates, and notes which conditions hold as things stand.</summary>
    public void Begin()
    {
        Total(runner.Now);
        hasBadRate = false;
        for (int i = 0; i < rules.Length; i++)
            held[i] = Holds(rules[i]);
    }

    public void Show(ReadOnlySpan<double> values)
    {
        for (int i = 0; i < Variables.Length; i++)
            Variables[i].Value = FlowStep.Shown(values[i]);
    }

    public void Slopes(double time, ReadOnlySpan<double> values, Span<double> slopes)
    {
        foreach (double value in values)
        {
            if (double.IsFinite(value))
                continue;
            slopes.Fill(double.NaN);
            return;
        }
        Show(values);
        for (int i = 0; i < flows.Length; i++)
        {
            runner.Blame(flows[i]);
            slopes[i] = flows[i].Derivative(runner.View);
        }
        hasBadRate |= !TryTotal(time, out slopes[^1]);
    }

    public bool HasTurned(double date)
    {
        for (int i = 0; i < rules.Length; i++)
        {
            if (Holds(rules[i]) != held[i])
                return true;
        }
        return hasBadRate && !TryTotal(date, out _);
    }

    /// <summary>The total rate at a point of the path, which the view shows. Each rate is checked.</summary>
    public double Total(double time)
    {
        double total = 0;
        foreach (Jump jump in runner.Jumps)
        {
            double rate = RateOf(jump, time);
            total += rate < 0 && rate >= leastRate ? 0 : ModelFault.CheckedFinite(rate);
            cumulative[jump.Index] = total;
        }
        return total;
    }

    /// <summary>The jump whose stretch of the last total holds the point.</summary>
    public Jump JumpAt(double point)
    {
        int chosen = 0;
        while (point >= cumulative[chosen])
            chosen++;
        return runner.Jumps[chosen];
    }

    private static double SeasonOf(Jump jump, double time) =>
        jump.Season.At(default(Origins), time) is not double.PositiveInfinity and double season
            ? season
            : throw new ModelFault(
                $"The hazard {jump.Season} is infinite here, so no step of a flow can follow it. Move its start earlier with Hazard.shift -1e-6."
            );

    // A trial may lie where the run never goes. If the run does get there, it halts, and the next wait reports the rate.
    private bool TryTotal(double time, out double total)
    {
        bool areAllGood = true;
        total = 0;
        foreach (Jump jump in runner.Jumps)
        {
            double rate = RateOf(jump, time);
            areAllGood &= rate >= leastRate;
            total += rate > 0 ? rate : 0;
        }
        return areAllGood;
    }

    private bool Holds(CountRule rule)
    {
        runner.Blame(rule);
        return rule.Condition!(runner.View);
    }

    private double RateOf(Jump jump, double time)
    {
        runner.CurrentJump = jump.Index;
        double factor = jump.ByState?.Invoke(runner.View) ?? 1;
        return factor == 0 ? 0
            : jump.ByTime is { } rate ? rate(runner.View, time)
            : factor * SeasonOf(jump, time);
    }
}
