using MathNet.Numerics.Statistics;

namespace PopSim;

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

        // Geyer's rule: sums of neighbouring correlations are positive until noise takes over.
        double time = -1;
        for (int lag = 0; lag + 1 < length && Correlation(lag) + Correlation(lag + 1) is > 0 and double pair; lag += 2)
            time += 2 * pair;
        return (Math.Sqrt(pooled / within), halves.Length * length / Math.Max(1, time));
    }
}
