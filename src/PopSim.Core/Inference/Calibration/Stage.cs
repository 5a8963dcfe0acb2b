using MathNet.Numerics.Statistics;

namespace PopSim.Core.Inference;

/// <summary>
/// Moves a population by Metropolis and Hastings, under the priors times a power of the likelihood. A draw keeps the
/// likelihood that it was accepted with, so an unbiased estimate of it serves as well as the true one.
/// </summary>
internal sealed class Stage(Evaluation[] start, double power, Rounds rounds, Rng rng)
{
    private const int RoundsOfAFit = 3;
    private const double PoorAcceptance = 0.15;
    private const double MostWeight = 1000;

    private readonly List<double> logWeights = [];
    private Mixture[] mixtures = [];
    private bool stepsNext;

    public Evaluation[] Draws { get; } = [.. start];

    public int Moves { get; private set; }

    /// <summary>The share of the draws that are still where resampling put them.</summary>
    public double Unmoved => Draws.Zip(start, ReferenceEquals).Count(same => same) / (double)Draws.Length;

    /// <summary>The mixtures' proposals are an importance sample. At a power of 1, their mean weight is the evidence.</summary>
    public (double Value, double Variance) LogEvidence => LogWeights.LogMean([.. logWeights]);

    /// <summary>The parameter whose draws are most correlated with where they began, and that correlation.</summary>
    public (int Index, double Correlation) Slowest =>
        Enumerable.Range(0, start[0].Point.Length).Select(index => (index, Memory(index))).MaxBy(own => own.Item2);

    /// <summary>Proposes one move for each draw: a jump to anywhere in the mixture or, in turn with jumps that do poorly, a step.</summary>
    public void Move()
    {
        // Each half is moved by a fit to the other, since a fit to a draw itself would favour where it stands.
        int half = Draws.Length / 2;
        if (Moves++ % RoundsOfAFit == 0)
            mixtures = [Fit(Draws[half..]), Fit(Draws[..half])];
        Mixture MixtureOf(int index) => mixtures[index < half ? 0 : 1];

        bool steps = stepsNext;
        Evaluation[] proposals = rounds.Evaluate(
            Draws.Select((draw, index) => steps ? MixtureOf(index).Step(draw.Point, rng) : MixtureOf(index).Draw(rng))
        );
        int accepted = 0;
        foreach ((int index, Evaluation proposal) in proposals.Index())
        {
            double LogWeight(Evaluation own) =>
                own.LogDensity(power) - (steps ? 0 : MixtureOf(index).LogDensity(own.Point));
            double proposed = LogWeight(proposal);
            if (!steps)
                logWeights.Add(proposed);
            if (proposed - LogWeight(Draws[index]) > -rng.Exponential(1))
            {
                Draws[index] = proposal;
                accepted++;
            }
        }
        stepsNext = !steps && accepted < PoorAcceptance * Draws.Length;
    }

    /// <summary>Whether a point is higher than most draws, and yet the mixtures all but never go there.</summary>
    public bool Overlooks(Evaluation peak) =>
        peak.LogDensity(power) > Draws.Select(draw => draw.LogDensity(power)).Median()
        && peak.LogDensity(power) - LogEvidence.Value - mixtures.Max(own => own.LogDensity(peak.Point))
            > Math.Log(MostWeight);

    private Mixture Fit(Evaluation[] draws) => Mixture.Fit(draws.Select(draw => draw.Point), rng);

    private double Memory(int index) =>
        Correlation.Pearson(start.Select(draw => draw.Point[index]), Draws.Select(draw => draw.Point[index]));
}
