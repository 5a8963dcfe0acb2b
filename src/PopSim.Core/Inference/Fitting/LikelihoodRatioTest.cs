namespace PopSim;

/// <summary>The test of a simpler model against a fuller one that contains it.</summary>
/// <param name="Statistic">Twice the gain in log-likelihood.</param>
/// <param name="DegreesOfFreedom">The number of further parameters.</param>
/// <param name="IsOnBound">Whether the null lies on a bound, so that the statistic's law is an even mixture of two chi-squares.</param>
/// <param name="PValue">The chance of so large a statistic if the simpler model is true, in a large sample.</param>
public sealed record LikelihoodRatioTest(double Statistic, int DegreesOfFreedom, bool IsOnBound, double PValue)
{
    /// <summary>The statistic and its p-value.</summary>
    public override string ToString() =>
        Say(
            $"Likelihood ratio {Statistic:F3}, df = {DegreesOfFreedom}{(IsOnBound ? ", on a bound" : "")}, p = {PValue:G3}"
        );
}
