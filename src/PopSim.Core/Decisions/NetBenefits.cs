using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace PopSim.Core.Decisions;

/// <summary>
/// Every strategy's net benefit in every draw at one threshold, and what noise does to the choice between them.
/// Choosing and valuing by the same runs overstates what knowledge is worth. Choosing by one run and valuing by the
/// other understates it. So the truth lies within the gap between the two, whatever the law of the noise.
/// </summary>
internal sealed class NetBenefits
{
    private const double Level = 0.95;
    private const double GapOfValue = 0.1;
    private const double GapOfSpread = 0.005;
    private const double MostDisagreement = 0.1;
    private const double MostNoiseForRegression = 0.5;

    private readonly double threshold;
    private readonly int best;
    private readonly Runs[][] gains; // By draw and strategy, over the strategy with the highest mean.
    private readonly double[] regrets;
    private readonly double[] gaps;

    public NetBenefits(DecisionPoint[] draws, double threshold)
    {
        this.threshold = Choices.Threshold(threshold);
        int[] strategies = [.. Enumerable.Range(0, draws[0].Costs[0].Length)];
        best = strategies.MaxBy(strategy => draws.Average(draw => draw.NetBenefit(threshold, strategy).Mean));
        gains = Array.ConvertAll(draws, draw =>
            Array.ConvertAll(strategies, own => draw.NetBenefit(threshold, own) - draw.NetBenefit(threshold, best))
        );
        regrets = Array.ConvertAll(gains, draw => draw.Max(gain => gain.Mean));
        gaps = [.. gains.Zip(regrets, (draw, regret) => regret - ValuedByOtherRun(draw))];
    }

    public EvpiRow Evpi()
    {
        RequireLittleNoise(IsGapSmall(), "EVPI");

        // To first order in the noise's variance, the truth is a third of the way across the gap.
        Estimate value = Summary.Mean(regrets.Zip(gaps, (regret, gap) => regret - (gap / 3)), Level);
        return new EvpiRow(threshold, value.Value, value.StandardError, value.Lower, value.Upper);
    }

    public AcceptabilityRow[] Acceptability(string[] strategies)
    {
        int disagreements = gains.Count(draw =>
            Winner(draw, 0, gain => gain.First) != Winner(draw, 0, gain => gain.Second)
        );
        RequireLittleNoise(IsGapSmall() && disagreements <= MostDisagreement * gains.Length, "acceptability");
        int[] winners = [.. gains.Select((draw, index) => Winner(draw, index, gain => gain.Mean))];
        AcceptabilityRow RowOf(string strategy, int place)
        {
            Estimate chance = Summary.Probability(winners.Select(winner => winner == place), Level);
            return new AcceptabilityRow(threshold, strategy, chance.Value, chance.Lower, chance.Upper, place == best);
        }
        return [.. strategies.Select(RowOf)];
    }

    /// <summary>Each draw's strategy is chosen by a fit that never saw the draw, so a fit to chance gains nothing.</summary>
    public EvppiRow Evppi(string name, double[][] parameters)
    {
        RequireLittleNoise(IsGapSmall() || Runs.NoiseShare(Leads()) <= MostNoiseForRegression, "EVPPI");
        var observed = Matrix<double>.Build.Dense(gains.Length, gains[0].Length, (draw, own) => gains[draw][own].Mean);
        Matrix<double> predicted = HeldOutRegression.Predict(name, parameters, observed);
        double Gain(Vector<double> draw, int index) => draw.Maximum() > 0 ? observed[index, draw.MaximumIndex()] : 0;
        Estimate value = Summary.Mean(predicted.EnumerateRows().Select(Gain), Level);
        return new EvppiRow(threshold, name, value.Value, value.StandardError, value.Lower, value.Upper);
    }

    private static double ValuedByOtherRun(Runs[] draw) =>
        (draw.MaxBy(gain => gain.First).Second + draw.MaxBy(gain => gain.Second).First) / 2;

    /// <summary>Strategies that tie take turns.</summary>
    private static int Winner(Runs[] draw, int turn, Func<Runs, double> valueOf)
    {
        double highest = draw.Max(valueOf);
        int[] tied = [.. Enumerable.Range(0, draw.Length).Where(strategy => valueOf(draw[strategy]) == highest)];
        return tied[turn % tied.Length];
    }

    /// <summary>In each draw, the gain of the strongest rival to the strategy with the highest mean.</summary>
    private Runs[] Leads() =>
        Array.ConvertAll(gains, draw => draw.Where((_, strategy) => strategy != best).MaxBy(gain => gain.Mean));

    // The second term lets through a value that is next to nothing either way.
    private bool IsGapSmall() =>
        gaps.Average()
        <= (GapOfValue * regrets.Average()) + (GapOfSpread * Leads().Select(lead => lead.Mean).StandardDeviation());

    private void RequireLittleNoise(bool isLittle, string figure)
    {
        if (isLittle)
            return;
        throw new InvalidOperationException(
            Say(
                $"Simulation noise would pass for uncertainty in the {figure} at the threshold {threshold:N0}: running the "
            )
                + Say(
                    $"draws again shows that noise is {100 * Runs.NoiseShare(Leads()):F0}% of the variance between the "
                )
                + "leading strategies. Solve the model with Expected.solve, or simulate more lives in each draw until that "
                + "share is 1% or less. More draws do not help. Means, the frontier and net benefits can still be had."
        );
    }
}
