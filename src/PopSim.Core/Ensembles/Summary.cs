using MathNet.Numerics;
using MathNet.Numerics.Statistics;
using PopSim.Core.Ensembles;

namespace PopSim;

/// <summary>Estimates from independent replicates. Each level is a probability, such as 0.95.</summary>
public static class Summary
{
    /// <summary>The mean, with its standard error and Student's interval.</summary>
    public static Estimate Mean(IEnumerable<double> sample, double level)
    {
        double[] draws = Draws(sample, least: 2);
        (double mean, double deviation) = draws.MeanStandardDeviation();
        double error = deviation / Math.Sqrt(draws.Length);
        double margin = error * Quantiles.Student(1 - Require.Level(level), draws.Length - 1);
        return new Estimate(mean, error, mean - margin, mean + margin, level, draws.Length);
    }

    /// <summary>The mean of scenario minus baseline.</summary>
    public static Estimate Difference(IEnumerable<PairedResult> pairs, double level) =>
        Mean(pairs.Select(pair => pair.Scenario - pair.Baseline), level);

    /// <summary>The share that are true, with Clopper and Pearson's interval, which covers at least at its level.</summary>
    public static Estimate Probability(IEnumerable<bool> outcomes, double level)
    {
        bool[] all = [.. outcomes];
        int count = Require.AtLeast(1, all.Length, "The size of the sample");
        int hits = all.AsSpan().Count(true);
        double tail = (1 - Require.Level(level)) / 2;
        double Lowest(int seen) =>
            seen == 0
                ? 0
                : Quantiles.Least(share => SpecialFunctions.BetaRegularized(seen, count - seen + 1, share) >= tail, 1);
        double estimate = (double)hits / count;
        return new Estimate(
            estimate,
            Math.Sqrt(estimate * (1 - estimate) / count),
            Lowest(hits),
            1 - Lowest(count - hits),
            level,
            count
        );
    }

    /// <summary>
    /// A quantile, with an interval between two of the draws that covers at least at its level for any law. An end is
    /// infinite where the sample is too small to give one.
    /// </summary>
    public static Estimate Quantile(IEnumerable<double> sample, double level, double probability)
    {
        double[] draws = Draws(sample, least: 1);
        Array.Sort(draws);
        double tail = (1 - Require.Level(level)) / 2;
        long above = Quantiles.MostSuccesses(
            draws.Length,
            Require.Probability(probability, "The probability of a quantile"),
            tail
        );
        long below = draws.Length - 1 - Quantiles.MostSuccesses(draws.Length, 1 - probability, tail);
        return new Estimate(
            SortedArrayStatistics.Quantile(draws, probability),
            double.NaN,
            below >= 0 ? draws[below] : double.NegativeInfinity,
            above < draws.Length ? draws[above] : double.PositiveInfinity,
            level,
            draws.Length
        );
    }

    /// <summary>At each date, the central range that holds this share of the paths. Each path has a value for each date.</summary>
    public static IReadOnlyList<QuantileBand> Bands(
        IEnumerable<double[]> paths,
        double share,
        IEnumerable<double> dates
    )
    {
        double[] grid = [.. dates];
        double[][] all = [.. paths];
        double tail = (1 - Require.Level(share)) / 2;
        if (Array.FindIndex(all, path => path.Length != grid.Length) is >= 0 and int odd)
            throw new ArgumentException(
                Say(
                    $"Path {odd} has {all[odd].Length} values for {grid.Length} dates. Give one for each date. A run that stopWhen ends has no later values, so leave stopWhen out, or fill in the rest of its path."
                )
            );
        return
        [
            .. grid.Select(
                (date, column) =>
                {
                    double[] draws = Draws(all.Select(path => path[column]), least: 1);
                    Array.Sort(draws);
                    return new QuantileBand(
                        date,
                        draws.Mean(),
                        SortedArrayStatistics.Quantile(draws, tail),
                        SortedArrayStatistics.Median(draws),
                        SortedArrayStatistics.Quantile(draws, 1 - tail)
                    );
                }
            ),
        ];
    }

    internal static double[] Draws(IEnumerable<double> sample, int least)
    {
        double[] draws = [.. sample];
        Require.AtLeast(least, draws.Length, "The size of the sample");
        foreach (double draw in draws)
            Require.Finite(draw, "A value of the sample");
        return draws;
    }
}
