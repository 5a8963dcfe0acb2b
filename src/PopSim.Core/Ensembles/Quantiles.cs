using MathNet.Numerics;

namespace PopSim.Core.Ensembles;

/// <summary>Critical values, by bisection on the tail itself, which stays accurate where 1 - tail has rounded to 1.</summary>
internal static class Quantiles
{
    /// <summary>The value that Student's t passes, on either side, with the given probability.</summary>
    public static double Student(double outside, int freedom) =>
        Least(
            value =>
                SpecialFunctions.BetaRegularized(freedom / 2.0, 0.5, freedom / (freedom + (value * value))) <= outside,
            1e16
        );

    /// <summary>The smallest count of successes that is exceeded with at most the given probability.</summary>
    public static long MostSuccesses(long trials, double probability, double tail)
    {
        long low = 0;
        long high = trials;
        while (low < high)
        {
            long middle = low + ((high - low) / 2);
            bool isRare = SpecialFunctions.BetaRegularized(middle + 1, trials - middle, probability) <= tail;
            (low, high) = isRare ? (low, middle) : (middle + 1, high);
        }
        return low;
    }

    /// <summary>The least value in (0, high] from which on the condition holds.</summary>
    public static double Least(Func<double, bool> holds, double high)
    {
        for (double low = 0; high - low > 1e-10 * high && high > 1e-300; )
            (low, high) = holds((low + high) / 2) ? (low, (low + high) / 2) : ((low + high) / 2, high);
        return high;
    }
}
