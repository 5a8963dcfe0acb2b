using MathNet.Numerics;

namespace PopSim.Core.Randomness;

/// <summary>Exact Poisson draws, at a cost that does not grow with the mean. Whole numbers are doubles below 2^53.</summary>
internal static class Poissons
{
    [MethodImpl(AggressiveOptimization)]
    public static double Draw(ref RandomStream stream, double mean)
    {
        if (mean >= 10)
            return ByRejection(ref stream, mean);
        int count = 0;
        for (double time = stream.NextExponential(); time < mean; time += stream.NextExponential())
            count++;
        return count;
    }

    // Hörmann's transformed rejection with a squeeze (PTRS, 1993). Its constants hold for a mean of 10 or more.
    [MethodImpl(AggressiveOptimization)]
    private static double ByRejection(ref RandomStream stream, double mean)
    {
        double b = 0.931 + (2.53 * Math.Sqrt(mean));
        double a = -0.059 + (0.02483 * b);
        double squeeze = 0.9277 - (3.6224 / (b - 2));
        double whole = Math.Floor(mean); // Taken off, since a large mean has no digits left for its fraction.
        while (true)
        {
            double across = stream.NextDouble() - 0.5;
            double up = stream.NextDouble();
            double margin = 0.5 - Math.Abs(across);
            double candidate = whole + Math.Floor((((2 * a / margin) + b) * across) + (mean - whole) + 0.43);
            if (margin >= 0.07 && up <= squeeze)
                return candidate;
            if (!(candidate >= 0))
                continue;
            double hat = (1.1239 + (1.1328 / (b - 3.4))) / ((a / (margin * margin)) + b);
            if (Math.Log(up * hat) <= LogProbability(mean, candidate))
                return candidate;
        }
    }

    /// <summary>With the large terms of the log factorial cancelled by hand.</summary>
    private static double LogProbability(double mean, double k)
    {
        double excess = k + 1 - mean;
        return excess
            - (k * NearZero.LogOnePlus(excess / mean))
            - (0.5 * Math.Log(k + 1))
            - Constants.LogSqrt2Pi
            - Binomials.StirlingError(k);
    }
}
