using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>How the function's results vary from one call to the next, at a population's own draws.</summary>
/// <param name="Widening">The variance that noise adds to the draws, over what they would have without it, where that is most.</param>
/// <param name="OfLogLikelihood">The standard deviation of the log-likelihood at one point.</param>
/// <param name="Fresh">Evaluations that were not chosen for their luck, as the draws' own were.</param>
internal sealed record SimulationNoise(double Widening, double OfLogLikelihood, Evaluation[] Fresh)
{
    private const int Probes = 32;
    private const double MostOfLogLikelihood = 2;

    public double Share => Widening / (1 + Widening);

    public static SimulationNoise Measure(CalibrationPlan plan, Evaluation[] draws, double power, Rounds rounds)
    {
        Evaluation[] probed = Spread(draws, Probes);
        if (rounds.Evaluate(probed.Select(draw => draw.Point)).Zip(probed, AreSame).All(same => same))
            return new SimulationNoise(0, 0, draws);

        Evaluation[] chosen = Spread(draws, draws.Length / 2);
        Evaluation[] fresh = rounds.Evaluate(chosen.Concat(chosen).Select(draw => draw.Point));
        (Evaluation[] first, Evaluation[] second) = (fresh[..chosen.Length], fresh[chosen.Length..]);
        double variance = first
            .Zip(second, (one, other) => one.LogLikelihood - other.LogLikelihood)
            .Where(double.IsFinite)
            .DefaultIfEmpty(double.PositiveInfinity)
            .Average(gap => gap * gap / 2);

        // An estimate that is sometimes zero holds the draws back as much as a log-normal one with this further variance.
        variance -= Math.Log(fresh.Count(call => double.IsFinite(call.LogLikelihood)) / (double)fresh.Length);
        double widening = plan.Targets.Length == 0 ? 0 : WideningOf(plan.Targets, first, second, power);
        return new SimulationNoise(widening, Math.Sqrt(variance), fresh);
    }

    /// <summary>Refuses noise that rules the draws at this power of the likelihood, and so would at any higher one.</summary>
    public void RequireSmall(double power)
    {
        if (Widening > 1)
            throw new FitException(
                Say(
                    $"Simulation noise rules the posterior: it makes up {100 * Share:F0}% or more of its variance, where half is the most allowed. "
                ) + Cure(5 * Widening / power),
                []
            );
        if (power * OfLogLikelihood > MostOfLogLikelihood)
            throw new FitException(
                Say(
                    $"Simulation noise rules the posterior: at one point, the log-likelihood has a standard deviation of {OfLogLikelihood:G3}, "
                )
                    + Say($"where {MostOfLogLikelihood} is the most allowed. ")
                    + Cure(2 * OfLogLikelihood * OfLogLikelihood),
                []
            );
    }

    public static string Cure(double factor) =>
        Say(
            $"Use at least {Math.Ceiling(Math.Clamp(factor, 2, 1e6)):N0} times as many lives, runs or particles in each call, or solve the model with Expected."
        );

    private static bool AreSame(Evaluation one, Evaluation other) =>
        one.LogLikelihood.Equals(other.LogLikelihood) && one.Outputs.SequenceEqual(other.Outputs);

    private static Evaluation[] Spread(Evaluation[] draws, int count) =>
        [.. Enumerable.Range(0, count).Select(index => draws[(long)index * draws.Length / count])];

    // In units of the targets' errors, noise of covariance N cuts their precision from I to (I + N)⁻¹. If the mean outputs
    // have covariance C over the draws, giving the loss L back divides each principal variance by 1 + an eigenvalue of L C.
    // That is exact for normal laws. Two calls at each draw give both: their difference has only noise, and they share only C.
    private static double WideningOf(Target[] targets, Evaluation[] first, Evaluation[] second, double power)
    {
        Matrix<double> Centred(Evaluation[] calls)
        {
            var outputs = Matrix<double>.Build.DenseOfRowArrays(calls.Select(call => call.Outputs));
            Vector<double> means = outputs.ColumnSums() / calls.Length;
            double scale = Math.Sqrt(power / (calls.Length - 1));
            return outputs.MapIndexed(
                (_, index, output) => scale * (output - means[index]) / targets[index].StandardError,
                Zeros.Include
            );
        }
        (Matrix<double> one, Matrix<double> other) = (Centred(first), Centred(second));
        Matrix<double> noise = (one - other).TransposeThisAndMultiply(one - other) / 2;
        Matrix<double> shared = ((one + other).TransposeThisAndMultiply(one + other) / 4) - (noise / 2);
        var axes = noise.Evd(Symmetricity.Symmetric);
        double[] roots = [.. axes.EigenValues.Select(value => Math.Sqrt(1 - (1 / (1 + Math.Max(0, value.Real)))))];
        Matrix<double> rootOfLoss = axes.EigenVectors * Matrix<double>.Build.DenseOfDiagonalArray(roots);
        Matrix<double> gain = rootOfLoss.TransposeThisAndMultiply(shared) * rootOfLoss;
        return Math.Max(0, gain.Evd(Symmetricity.Symmetric).EigenValues.Max(value => value.Real));
    }
}
