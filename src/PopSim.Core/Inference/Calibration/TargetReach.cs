namespace PopSim.Core.Inference;

/// <summary>The least and the greatest output that any evaluation has given for each target.</summary>
internal sealed class TargetReach(CalibrationPlan plan)
{
    // Sampling error puts a target this far out less than once in a million times.
    private const double LargestResidual = 5;

    private readonly Evaluation?[] lowest = new Evaluation?[plan.Targets.Length];
    private readonly Evaluation?[] highest = new Evaluation?[plan.Targets.Length];

    public void Add(Evaluation evaluation)
    {
        for (int index = 0; index < evaluation.Outputs.Length; index++)
        {
            double output = evaluation.Outputs[index];
            if (lowest[index] is not { } low || output < low.Outputs[index])
                lowest[index] = evaluation;
            if (highest[index] is not { } high || output > high.Outputs[index])
                highest[index] = evaluation;
        }
    }

    /// <summary>Refuses a target that lies far to one side of every output. Ask only once the search has gone as far as it can.</summary>
    public void RequireAll()
    {
        foreach ((int index, Target target) in plan.Targets.Index())
        {
            if (lowest[index] is { } low && target.Residual(low.Outputs[index]) > LargestResidual)
                throw Unreached(index, "lowest", low);
            if (highest[index] is { } high && target.Residual(high.Outputs[index]) < -LargestResidual)
                throw Unreached(index, "highest", high);
        }
    }

    private FitException Unreached(int index, string side, Evaluation nearest)
    {
        Target target = plan.Targets[index];
        return new FitException(
            Say(
                $"The priors cannot reach the target '{target.Name}', which is {target.Value:G6} ± {target.StandardError:G3}. "
            )
                + Say(
                    $"The {side} output found was {nearest.Outputs[index]:G6}, at {plan.Named(nearest.Values).InFull()}. "
                )
                + "Check the output's units and its place in the list, or widen the priors.",
            []
        );
    }
}
