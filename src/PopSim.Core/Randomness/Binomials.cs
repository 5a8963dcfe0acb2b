using MathNet.Numerics;

namespace PopSim.Core.Randomness;

/// <summary>Exact binomial draws, at a cost that does not grow with the trials. Whole numbers are doubles below 2^53.</summary>
internal static class Binomials
{
    public static double Draw(ref RandomStream stream, double trials, double probability) =>
        trials <= 16 ? ByTrials(ref stream, (int)trials, probability)
        : probability > 0.5 ? trials - Draw(ref stream, trials, 1 - probability)
        : probability == 0 ? 0
        : trials * probability < 10 ? ByGaps(ref stream, trials, probability)
        : ByRejection(ref stream, trials, probability);

    private static int ByTrials(ref RandomStream stream, int trials, double probability)
    {
        int successes = 0;
        for (int trial = 0; trial < trials; trial++)
            successes += stream.NextDouble() < probability ? 1 : 0;
        return successes;
    }

    // The gaps between successes are geometric, so this takes one draw for each success.
    private static double ByGaps(ref RandomStream stream, double trials, double probability)
    {
        double rate = -NearZero.LogOnePlus(-probability);
        double left = trials;
        for (int successes = 0; ; successes++)
        {
            left -= Math.Floor(stream.NextExponential() / rate) + 1;
            if (left < 0)
                return successes;
        }
    }

    // Hörmann's transformed rejection with a squeeze (BTRS, 1993). Its constants hold for p ≤ 1/2 and a mean of 10 or more.
    private static double ByRejection(ref RandomStream stream, double trials, double probability)
    {
        double deviation = Math.Sqrt(trials * probability * (1 - probability));
        double b = 1.15 + (2.53 * deviation);
        double a = -0.0873 + (0.0248 * b) + (0.01 * probability);
        double squeeze = 0.92 - (4.2 / b);
        double height = (2.83 + (5.1 / b)) * deviation;
        double mode = Math.Floor((trials + 1) * probability);

        // Measured from the mode, since a large mean has no digits left for its fraction.
        double centre = Math.FusedMultiplyAdd(trials, probability, -mode) + 0.5;
        while (true)
        {
            double across = stream.NextDouble() - 0.5;
            double up = stream.NextDouble();
            double margin = 0.5 - Math.Abs(across);
            double candidate = mode + Math.Floor((((2 * a / margin) + b) * across) + centre);
            if (!(candidate >= 0 && candidate <= trials))
                continue;
            if (margin >= 0.07 && up <= squeeze)
                return candidate;
            double hat = height / ((a / (margin * margin)) + b);
            if (Math.Log(up * hat) <= LogRatio(trials, probability, candidate, mode))
                return candidate;
        }
    }

    /// <summary>log P(k) − log P(m), with the large terms of the log factorials cancelled by hand.</summary>
    private static double LogRatio(double n, double p, double k, double m) =>
        ((k - m) * Math.Log((n - k + 1) * p / ((k + 1) * (1 - p))))
        - ((m + 0.5) * NearZero.LogOnePlus((k - m) / (m + 1)))
        - ((n - m + 0.5) * NearZero.LogOnePlus((m - k) / (n - m + 1)))
        + (StirlingError(m) - StirlingError(k))
        + (StirlingError(n - m) - StirlingError(n - k));

    /// <summary>What Stirling's formula for log Γ(k + 1) leaves out.</summary>
    public static double StirlingError(double k)
    {
        double x = k + 1;
        return k < 50
            ? SpecialFunctions.FactorialLn((int)k) - ((k + 0.5) * Math.Log(x)) + x - Constants.LogSqrt2Pi
            : ((1.0 / 12) - (((1.0 / 360) - (1.0 / 1260 / (x * x))) / (x * x))) / x;
    }
}
