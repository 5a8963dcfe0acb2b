using MathNet.Numerics.Statistics;
using Statistics = System.Collections.Generic.Dictionary<ulong, double>;

namespace PopSim.Core.Ensembles;

/// <summary>
/// Tests whether saved and fresh results of the same replicates have the same law. If they have, either of a pair is as
/// likely to be the larger. A sum of their differences d then exceeds t √Σd² with probability at most 2 exp(−t²/2), by
/// Hoeffding's inequality, whatever the law and however it varies from one replicate to the next.
/// </summary>
internal static class LawComparison
{
    /// <summary>With fewer pairs that differ, even the plainest change could pass.</summary>
    public const int FewestPairs = 40;

    /// <summary>The most often that one law is taken for two, where that refuses a file.</summary>
    public const double FalseRefusals = 1e-4;

    /// <summary>The same, where it only costs the time to run the replicates again.</summary>
    public const double FalseDoubts = 0.05;

    private const int TestsOfAFigure = 3;

    /// <summary>The saved and the fresh values of a figure whose law differs, or null if none does.</summary>
    public static (double[] Saved, double[] Fresh)? FindDifference(
        (Statistics Saved, Statistics Fresh)[] pairs,
        double falseAlarms
    )
    {
        (double[] Saved, double[] Fresh)[] figures =
        [
            .. from place in pairs.SelectMany(pair => pair.Saved.Keys.Concat(pair.Fresh.Keys)).Distinct()
            let saved = Array.ConvertAll(pairs, pair => pair.Saved.GetValueOrDefault(place))
            let fresh = Array.ConvertAll(pairs, pair => pair.Fresh.GetValueOrDefault(place))
            where saved.Zip(fresh, ResultFigures.Differ).Contains(true)
            select (saved, fresh),
        ];
        double limit = Math.Sqrt(2 * Math.Log(2.0 * TestsOfAFigure * figures.Length / falseAlarms));
        foreach ((double[] saved, double[] fresh) in figures)
        {
            if (LargestScore(saved, fresh) > limit)
                return (saved, fresh);
        }
        return null;
    }

    /// <summary>Values show a large change in a few replicates, ranks a shift in all, and folded ranks another spread.</summary>
    private static double LargestScore(double[] saved, double[] fresh)
    {
        double[] values = [.. saved, .. fresh];
        double[] ranks = values.Ranks();
        double[] folded = Array.ConvertAll(ranks, rank => Math.Abs(rank - saved.Length - 0.5));
        int[] differing = [.. Enumerable.Range(0, saved.Length).Where(i => ResultFigures.Differ(saved[i], fresh[i]))];
        double Score(double[] scale)
        {
            double[] differences = Array.ConvertAll(differing, i => scale[i] - scale[i + saved.Length]);
            double score = Math.Abs(differences.Sum()) / Math.Sqrt(differences.Sum(one => one * one));
            return double.IsFinite(score) ? score : 0;
        }
        return Math.Max(Score(values), Math.Max(Score(ranks), Score(folded)));
    }
}
