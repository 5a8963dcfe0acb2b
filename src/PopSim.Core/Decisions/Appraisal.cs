using MathNet.Numerics.Statistics;
using PopSim.Core.Decisions;

namespace PopSim;

/// <summary>
/// What the draws of a <see cref="Decision"/> say. A threshold is the most that would be paid for a unit of effect.
/// A figure that simulation noise would distort is refused.
/// </summary>
public sealed class Appraisal
{
    private readonly string[] strategies;
    private readonly string[] parameters;
    private readonly DecisionPoint[] draws;

    private Appraisal(AppraisalDraw[] all)
    {
        strategies = all[0].Strategies;
        parameters = all[0].Parameters;
        draws = Array.ConvertAll(all, draw => draw.Outcome);
    }

    /// <summary>From the values of <see cref="Decision.Draws"/>, of which there must be 20 or more.</summary>
    public static Appraisal FromDraws(IEnumerable<AppraisalDraw> draws) =>
        new(Choices.OfOneDecision(draws, least: 20, draw => (draw.Strategies, draw.Parameters)));

    /// <summary>Each strategy's cost and effect in each draw. For a simulated model they are the means of its two runs.</summary>
    public IReadOnlyList<OutcomeRow> Outcomes() =>
        [
            .. draws.SelectMany(
                (draw, index) =>
                    strategies.Select(
                        (name, own) => new OutcomeRow(index, name, draw.Cost(own).Mean, draw.Effect(own).Mean)
                    )
            ),
        ];

    /// <summary>Each parameter's value in each draw.</summary>
    public IReadOnlyList<ParameterRow> Parameters() =>
        [
            .. draws.SelectMany(
                (draw, index) => parameters.Zip(draw.Values, (name, value) => new ParameterRow(index, name, value))
            ),
        ];

    /// <summary>Each strategy's mean cost and effect, with the central ranges that hold this share of their uncertainty.</summary>
    public IReadOnlyList<MeanRow> Means(double level = 0.95)
    {
        MeanRow RowOf(string strategy, int own)
        {
            var cost = Spread(draw => draw.Cost(own), level);
            var effect = Spread(draw => draw.Effect(own), level);
            return new(
                strategy,
                cost.Mean,
                cost.Error,
                cost.Lower,
                cost.Upper,
                effect.Mean,
                effect.Error,
                effect.Lower,
                effect.Upper
            );
        }
        return [.. strategies.Select(RowOf)];
    }

    /// <summary>The strategies in order of mean cost, with their dominance and the ICERs of the efficient ones.</summary>
    public IReadOnlyList<FrontierRow> Frontier() =>
        EfficientFrontier.Of(Means().Select(row => (row.Strategy, row.Cost, row.Effect)));

    /// <summary>Each strategy's net monetary benefit at each threshold, and its gain over the comparator's.</summary>
    public IReadOnlyList<NetBenefitRow> NetBenefit(
        IEnumerable<double> thresholds,
        string comparator,
        double level = 0.95
    )
    {
        int other = Choices.IndexOf(strategies, comparator, "strategy");
        NetBenefitRow RowOf(double threshold, int own)
        {
            double mean = draws.Average(draw => draw.NetBenefit(threshold, own).Mean);
            var gain = Spread(draw => draw.NetBenefit(threshold, own) - draw.NetBenefit(threshold, other), level);
            return new(threshold, strategies[own], mean, comparator, gain.Mean, gain.Error, gain.Lower, gain.Upper);
        }
        return
        [
            .. thresholds
                .Select(Choices.Threshold)
                .SelectMany(threshold => strategies.Select((_, own) => RowOf(threshold, own))),
        ];
    }

    /// <summary>At each threshold, each strategy's chance of being the best, and whether it is the best on average.</summary>
    public IReadOnlyList<AcceptabilityRow> Acceptability(IEnumerable<double> thresholds) =>
        [.. thresholds.SelectMany(threshold => new NetBenefits(draws, threshold).Acceptability(strategies))];

    /// <summary>At each threshold, the expected value of perfect information.</summary>
    public IReadOnlyList<EvpiRow> Evpi(IEnumerable<double> thresholds) =>
        [.. thresholds.Select(threshold => new NetBenefits(draws, threshold).Evpi())];

    /// <summary>The expected value of perfect information on each parameter alone.</summary>
    public IReadOnlyList<EvppiRow> Evppi(double threshold) =>
        Evppi(threshold, parameters.Select(name => (name, Enumerable.Repeat(name, 1))));

    /// <summary>The expected value of perfect information on each named group of up to 23 parameters.</summary>
    public IReadOnlyList<EvppiRow> Evppi(
        double threshold,
        IEnumerable<(string Name, IEnumerable<string> Parameters)> groups
    )
    {
        var benefits = new NetBenefits(draws, threshold);
        EvppiRow RowOf(string name, IEnumerable<string> members)
        {
            double[][] values = [.. members.Distinct().Select(ValuesOf)];
            Require.AtLeast(1, values.Length, $"The number of parameters in the group '{name}'");
            return benefits.Evppi(name, values);
        }
        return [.. groups.Select(group => RowOf(group.Name, group.Parameters))];
    }

    /// <summary>The number of draws, and the frontier.</summary>
    public override string ToString()
    {
        static string Standing(FrontierRow row) =>
            row.Status switch
            {
                Dominance.Dominated => "dominated",
                Dominance.ExtendedlyDominated => "extendedly dominated",
                _ => double.IsNaN(row.Icer) ? "the cheapest" : Say($"ICER {row.Icer:G6}"),
            };
        return Say($"Appraisal of {strategies.Length} strategies over {draws.Length:N0} draws")
            + Lines([
                .. Frontier()
                    .Select(row => Say($"{row.Strategy}: cost {row.Cost:G6}, effect {row.Effect:G6}, {Standing(row)}")),
            ]);
    }

    private double[] ValuesOf(string parameter)
    {
        int place = Choices.IndexOf(parameters, parameter, "parameter");
        return Array.ConvertAll(draws, draw => draw.Values[place]);
    }

    /// <summary>The range of the draws is drawn in towards the mean, to leave out the variance that is noise.</summary>
    private (double Mean, double Error, double Lower, double Upper) Spread(
        Func<DecisionPoint, Runs> figureOf,
        double level
    )
    {
        Runs[] sample = [.. draws.Select(figureOf)];
        double[] means = Array.ConvertAll(sample, runs => runs.Mean);
        Estimate mean = Summary.Mean(means, level);
        double kept = Math.Sqrt(1 - Runs.NoiseShare(sample));
        double End(double share) => mean.Value + (kept * (means.Quantile(share) - mean.Value));
        return (mean.Value, mean.StandardError, End((1 - level) / 2), End((1 + level) / 2));
    }
}
