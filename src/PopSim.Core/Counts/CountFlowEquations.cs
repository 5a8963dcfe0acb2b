using PopSim.Core.Hazards;
using PopSim.Core.Models;
using PopSim.Core.Samplers;

namespace PopSim.Core.Counts;

/// <summary>The flows of a run of counts, with the rates of its jumps.</summary>
internal sealed class CountFlowEquations(CountRunner runner, CountModel model, double tolerance, double span)
    : FlowSystem(
        Array.ConvertAll(model.Flows, flow => runner.View.Variables.Flow(flow.Variable, new FlowRecord(tolerance))),
        model.Stops.Length + model.Triggers.Length
    )
{
    private readonly CountFlow[] flows = model.Flows;
    private readonly CountRule[] rules = [.. model.Stops, .. model.Triggers];
    private readonly double[] cumulative = new double[runner.Jumps.Length];

    // A variable that settles on zero may be read just past it.
    private readonly double leastRate = -tolerance / span;

    /// <summary>It checks the rates too.</summary>
    public override void Begin()
    {
        Total(runner.Now);
        base.Begin();
    }

    public override void BlameNoPart() => runner.Blame(null);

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

    protected override double Derivative(int flow)
    {
        runner.Blame(flows[flow]);
        return flows[flow].Derivative(runner.View);
    }

    protected override bool TryTotal(double time, out double total)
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

    protected override bool Holds(int condition)
    {
        runner.Blame(rules[condition]);
        return rules[condition].Condition!(runner.View);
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
