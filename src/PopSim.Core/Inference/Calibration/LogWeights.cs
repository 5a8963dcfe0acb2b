namespace PopSim.Core.Inference;

/// <summary>Weights that are given by their logarithms, of which at least one is finite.</summary>
internal static class LogWeights
{
    /// <summary>The weights, with the largest as 1.</summary>
    public static double[] Scaled(double[] logs)
    {
        double largest = logs.Max();
        return Array.ConvertAll(logs, log => Math.Exp(log - largest));
    }

    public static double LogSum(double[] logs) => logs.Max() + Math.Log(Scaled(logs).Sum());

    /// <summary>The number of equal weights that they are worth.</summary>
    public static double EffectiveSize(double[] logs)
    {
        double[] weights = Scaled(logs);
        return Math.Pow(weights.Sum(), 2) / weights.Sum(weight => weight * weight);
    }

    /// <summary>The logarithm of their mean, and its variance if they are independent.</summary>
    public static (double Value, double Variance) LogMean(double[] logs) =>
        (LogSum(logs) - Math.Log(logs.Length), Math.Max(0, (1 / EffectiveSize(logs)) - (1.0 / logs.Length)));
}
