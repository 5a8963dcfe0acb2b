using MathNet.Numerics.Statistics;

namespace PopSim.Core.Inference;

/// <summary>How well chains have mixed, as in Gelman and others' Bayesian Data Analysis, with each chain split in two.</summary>
internal static class ChainMixing
{
    public static (double RHat, double EffectiveSize) Of(double[][] chains)
    {
        int length = chains[0].Length / 2;
        double[][] halves = [.. chains.SelectMany(chain => new[] { chain[..length], chain[^length..] })];
        double within = halves.Average(half => half.Variance());
        double pooled = (within * (length - 1) / length) + halves.Select(half => half.Mean()).Variance();
        if (!(within > 0))
            return (double.PositiveInfinity, 1);
        double Correlation(int lag) =>
            1
            - (
                halves.Average(half =>
                    half.Skip(lag).Zip(half, (late, early) => (late - early) * (late - early)).Average()
                ) / (2 * pooled)
            );

        // Geyer's rule: sums of neighbouring correlations are positive until noise takes over. At long lags they change
        // slowly, so one pair stands for several.
        double time = -1;
        for (int lag = 0, pairs; lag + 1 < length; lag += 2 * pairs)
        {
            double pair = Correlation(lag) + Correlation(lag + 1);
            if (!(pair > 0))
                break;
            pairs = 1 + (lag / 100);
            time += 2 * pair * pairs;
        }
        return (Math.Sqrt(pooled / within), halves.Length * length / Math.Max(1, time));
    }
}
