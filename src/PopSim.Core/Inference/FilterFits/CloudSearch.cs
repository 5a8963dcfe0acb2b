using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>
/// Finds the maximum of a likelihood that is known only through noise. As in iterated filtering (Ionides and others 2015),
/// a cloud of parameters is widened and then weighted by the likelihood, again and again. Here a whole filter weighs each
/// point, so the model need not take new parameters midway. The answer is a mean of many points, never the luckiest.
/// A climb ends when a window of so many rounds is no higher than the one before.
/// </summary>
internal sealed class CloudSearch(NoisySurface surface, int window, Action roundDone)
{
    private const int CoolingRounds = 8;
    private const int MostRounds = 200;
    private const int MostCollapses = 12;
    private const double LeastGain = 0.2;
    private const double EffectiveShare = 1.0 / 3;

    private long work; // At the best point of the last round.

    /// <summary>Weighs points across the ranges, and the start. The cloud that it gives is wide, and lies over the best of them.</summary>
    public Cloud Survey()
    {
        ParameterSpace space = surface.Space;
        work = surface.Explore([space.Start], null)[0].Work;
        Cloud wide = Cloud.Around(space.Start, space.Sizes);
        Round(ref wide, [space.Start, .. space.Scattered(2 * PointsOf(wide), surface.Rng)], MostWork());
        return wide;
    }

    /// <summary>Widens and weighs until the heights stop rising. The cloud then has about the shape of the likelihood.</summary>
    public Cloud Climb(Cloud cloud)
    {
        double widening = Math.Sqrt(1 + Math.Min(0.6, 3.0 / cloud.Dimensions));
        List<double> heights = [];
        while (!HasLevelled(heights))
        {
            if (heights.Count == MostRounds)
                throw new FitException(
                    $"The search was still climbing after {MostRounds} rounds, at {surface.Space.ValuesAt(cloud.Centre)}. Start from there, or narrow the parameters' ranges.",
                    []
                );
            cloud = cloud.Widened(widening);
            heights.Add(Round(ref cloud, cloud.Draw(PointsOf(cloud), surface.Rng), MostWork()));
            if (heights.Count >= MostCollapses && heights[^MostCollapses..].TrueForAll(double.IsNegativeInfinity))
                throw new FitException(
                    $"The filter collapsed at nearly every point tried around {surface.Space.ValuesAt(cloud.Centre)}. {FilterPass.Cure}",
                    []
                );
        }
        return cloud;
    }

    /// <summary>Weighs without widening, so that the cloud closes in on the maximum while its centre averages the noise away.</summary>
    public Vector<double> Cool(Cloud cloud)
    {
        for (int round = 0; round < CoolingRounds; round++)
        {
            // The centre of a long cloud lies off a bent ridge, so long axes are cut back by degrees.
            cloud = cloud.Within(Math.Max(0.1, 0.6 * Math.Pow(0.7, round)), surface.Space.Sizes);
            Round(ref cloud, cloud.Draw(PointsOf(cloud), surface.Rng), null);
        }
        return cloud.Centre;
    }

    private static int PointsOf(Cloud cloud) => 8 + (10 * cloud.Dimensions);

    private bool HasLevelled(List<double> heights) =>
        heights.Count >= 2 * window
        && heights[^(2 * window)..].TrueForAll(double.IsFinite)
        && heights[^window..].Average() < heights[^(2 * window)..^window].Average() + LeastGain;

    /// <summary>Powers of the likelihoods that add to 1. The power is the highest, up to 1, that leaves enough effective points.</summary>
    private static double[] Weights(double[] logs)
    {
        double largest = logs.Max();
        double wanted = EffectiveShare * logs.Count(double.IsFinite);
        for (double power = 1; ; power *= 0.8)
        {
            double[] weights = Array.ConvertAll(logs, log => Math.Exp(power * (log - largest)));
            double total = weights.Sum();
            if (total * total >= wanted * weights.Sum(weight => weight * weight))
                return Array.ConvertAll(weights, weight => weight / total);
        }
    }

    private long MostWork() => 1_000_000 + (20 * work);

    /// <summary>Moves the cloud to the weighted points, and returns the upper quartile of their heights.</summary>
    private double Round(ref Cloud cloud, Vector<double>[] points, long? mostWork)
    {
        NoisyHeight[] found = surface.Explore(points, mostWork);
        roundDone();
        NoisyHeight best = found.MaxBy(own => own.Height);
        if (double.IsNegativeInfinity(best.Height))
        {
            cloud = cloud.Widened(0.5);
            return best.Height;
        }
        work = best.Work;
        double[] logs = Array.ConvertAll(found, own => own.Height);
        cloud = cloud.Reweighted(points, Weights(logs), surface.Space.Sizes);
        return logs.Order().ElementAt(3 * logs.Length / 4);
    }
}
