using PopSim.Core.Decisions;

namespace PopSim;

/// <summary>Every strategy's cost and effect at one value of the parameters.</summary>
/// <param name="Values">The parameters.</param>
/// <param name="Costs">By run and then by strategy. There are two runs if the model took random numbers, and otherwise one.</param>
/// <param name="Effects">In the same order.</param>
public sealed record DecisionPoint(double[] Values, double[][] Costs, double[][] Effects)
{
    internal Runs Cost(int strategy) => new(Costs[0][strategy], Costs[^1][strategy]);

    internal Runs Effect(int strategy) => new(Effects[0][strategy], Effects[^1][strategy]);

    internal Runs NetBenefit(double threshold, int strategy) => (threshold * Effect(strategy)) - Cost(strategy);
}

/// <summary>One draw of an <see cref="Appraisal"/>.</summary>
/// <param name="Strategies">Their names.</param>
/// <param name="Parameters">Their names.</param>
/// <param name="Outcome">The model at the values that were drawn.</param>
public sealed record AppraisalDraw(string[] Strategies, string[] Parameters, DecisionPoint Outcome);

/// <summary>One bar of a tornado.</summary>
/// <param name="Strategies">Their names.</param>
/// <param name="Parameters">Their names.</param>
/// <param name="Moved">The parameter that leaves its median.</param>
/// <param name="Base">The model with all at their medians.</param>
/// <param name="Low">The model with that parameter at the low end of its range.</param>
/// <param name="High">The model with it at the high end.</param>
public sealed record TornadoDraw(
    string[] Strategies,
    string[] Parameters,
    string Moved,
    DecisionPoint Base,
    DecisionPoint Low,
    DecisionPoint High
);

/// <summary>One draw for Sobol indices.</summary>
/// <param name="Strategies">Their names.</param>
/// <param name="Parameters">Their names.</param>
/// <param name="First">The model at one draw of the parameters.</param>
/// <param name="Second">The model at another.</param>
/// <param name="Mixed">For each parameter, the model at the first draw with that parameter taken from the second.</param>
public sealed record SobolDraw(
    string[] Strategies,
    string[] Parameters,
    DecisionPoint First,
    DecisionPoint Second,
    DecisionPoint[] Mixed
);
