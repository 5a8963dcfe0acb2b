using MathNet.Numerics.Statistics;
using PopSim.Core.Ensembles;

namespace PopSim;

/// <summary>
/// Checks of independent draws against a law, for any test framework. Each takes its false-alarm rate: the chance
/// that draws from the right law fail. Divide a suite's budget by its number of checks.
/// </summary>
public static class Law
{
    /// <summary>Whether the sample has this mean, by Student's t. The rate is approximate for small, skewed samples.</summary>
    public static Verdict HasMean(IEnumerable<double> sample, double falseAlarmRate, double mean)
    {
        double[] draws = Summary.Draws(sample, least: 2);
        Require.Finite(mean, "The expected mean");
        (double seen, double deviation) = draws.MeanStandardDeviation();

        // The t statistic has a long tail on the side opposite the skew. This is its Cornish–Fisher allowance.
        double critical = Quantiles.Student(Checked(falseAlarmRate), draws.Length - 1);
        double skew = deviation > 0 && draws.Length > 2 ? draws.Skewness() * Math.Sign(mean - seen) : 0;
        critical += Math.Max(0, skew) * ((2 * critical * critical) + 1) / (6 * Math.Sqrt(draws.Length));
        double gap = Math.Abs(seen - mean);
        double tolerance = (critical * deviation / Math.Sqrt(draws.Length)) + (1e-12 * Math.Abs(mean));
        return new Verdict(
            gap <= tolerance,
            gap,
            tolerance,
            falseAlarmRate,
            Say($"the mean of {draws.Length:N0} draws is {seen:G6}, against {mean:G6}")
        );
    }

    /// <summary>Whether so many successes in so many trials fit this probability, by the exact binomial law.</summary>
    public static Verdict HasProbability(long successes, long trials, double falseAlarmRate, double probability)
    {
        if (trials < 1 || successes < 0 || successes > trials)
            throw new ArgumentException(
                Say(
                    $"There are {successes} successes in {trials} trials. Give at least one trial, and no more successes."
                )
            );
        double tail = Checked(falseAlarmRate) / 2;
        long most = Quantiles.MostSuccesses(trials, Require.Probability(probability, "The expected probability"), tail);
        long fewest = trials - Quantiles.MostSuccesses(trials, 1 - probability, tail);
        double seen = (double)successes / trials;
        double tolerance =
            seen >= probability ? ((double)most / trials) - probability : probability - ((double)fewest / trials);
        return new Verdict(
            fewest <= successes && successes <= most,
            Math.Abs(seen - probability),
            Math.Max(0, tolerance),
            falseAlarmRate,
            Say($"{successes:N0} of {trials:N0} is a share of {seen:G6}, against {probability:G6}")
        );
    }

    /// <summary>
    /// Whether the sample follows this distribution function, continuous or not, by the Kolmogorov–Smirnov distance.
    /// The Dvoretzky–Kiefer–Wolfowitz inequality bounds the false-alarm rate at any sample size.
    /// </summary>
    public static Verdict Follows(IEnumerable<double> sample, double falseAlarmRate, Func<double, double> distribution)
    {
        double[] draws = Summary.Draws(sample, least: 1);
        Array.Sort(draws);
        double gap = -1;
        double where = 0;
        double seen = 0;
        double expected = 0;
        for (int below = 0, upTo; below < draws.Length; below = upTo)
        {
            double value = draws[below];
            upTo = CountUpTo(draws, below, value);
            foreach (
                (double point, int count) in (ReadOnlySpan<(double, int)>)
                    [(Math.BitDecrement(value), below), (value, upTo)]
            )
            {
                double probability = distribution(point);
                if (!(probability >= -1e-9 && probability <= 1 + 1e-9))
                    Require.Probability(probability, Say($"The distribution function at {point}"));
                double share = (double)count / draws.Length;
                if (Math.Abs(share - probability) > gap)
                {
                    gap = Math.Abs(share - probability);
                    where = point;
                    seen = share;
                    expected = probability;
                }
            }
        }
        double tolerance = Math.Sqrt(Math.Log(2 / Checked(falseAlarmRate)) / (2.0 * draws.Length));
        return new Verdict(
            gap <= tolerance,
            gap,
            tolerance,
            falseAlarmRate,
            Say($"a share of {seen:G6} of {draws.Length:N0} draws lies up to {where:G6}, against {expected:G6}")
        );
    }

    /// <summary>
    /// Whether two independent samples have one law. Half the false-alarm rate goes to their Kolmogorov–Smirnov
    /// distance, which is the gap reported unless their means, which take the other half, differ.
    /// </summary>
    public static Verdict Same(IEnumerable<double> first, IEnumerable<double> second, double falseAlarmRate)
    {
        double[] a = Summary.Draws(first, least: 2);
        double[] b = Summary.Draws(second, least: 2);
        double half = Checked(falseAlarmRate) / 2;
        ((double meanA, double varianceA), (double meanB, double varianceB)) = (a.MeanVariance(), b.MeanVariance());
        double meanGap = Math.Abs(meanA - meanB);
        double meanTolerance =
            (1e-12 * Math.Abs(meanA))
            + (
                Quantiles.Student(half, Math.Min(a.Length, b.Length) - 1)
                * Math.Sqrt((varianceA / a.Length) + (varianceB / b.Length))
            );
        string means = Say($"the means of {a.Length:N0} and {b.Length:N0} draws are {meanA:G6} and {meanB:G6}");
        if (meanGap > meanTolerance)
            return new Verdict(false, meanGap, meanTolerance, falseAlarmRate, means);

        Array.Sort(a);
        Array.Sort(b);
        double gap = 0;
        double where = a[0];
        for (int i = 0, j = 0; i < a.Length && j < b.Length; )
        {
            double value = Math.Min(a[i], b[j]);
            i = CountUpTo(a, i, value);
            j = CountUpTo(b, j, value);
            double distance = Math.Abs(((double)i / a.Length) - ((double)j / b.Length));
            if (distance > gap)
            {
                gap = distance;
                where = value;
            }
        }

        // Kolmogorov's tail has the factor 2; e covers small samples too.
        double tolerance = Math.Sqrt(Math.Log(Math.E / half) / 2 * ((1.0 / a.Length) + (1.0 / b.Length)));
        return new Verdict(
            gap <= tolerance,
            gap,
            tolerance,
            falseAlarmRate,
            Say($"{means}, and their distributions differ most at {where:G6}")
        );
    }

    internal static double Checked(double falseAlarmRate) =>
        falseAlarmRate is >= 1e-15 and < 1
            ? falseAlarmRate
            : throw new ArgumentException(
                Say(
                    $"The false-alarm rate is {falseAlarmRate}. Give a probability from 1e-15 to below 1, such as 1e-6."
                )
            );

    private static int CountUpTo(double[] sorted, int from, double value)
    {
        while (from < sorted.Length && sorted[from] <= value)
            from++;
        return from;
    }
}
