using MathNet.Numerics.Distributions;

namespace PopSim;

/// <summary>A named parameter, and its law before any target is seen. Priors are independent of each other.</summary>
public sealed class Prior
{
    private readonly Func<double, double> quantile;
    private readonly string law;

    private Prior(string name, string law, Func<double, double> quantile)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(name);
        Name = name;
        this.law = law;
        this.quantile = quantile;
    }

    /// <summary>The name under which its value is read.</summary>
    public string Name { get; }

    /// <summary>Every value between two others is equally likely.</summary>
    public static Prior Uniform(string name, double low, double high) =>
        low < high && double.IsFinite(high - low)
            ? new(name, Say($"uniform from {low} to {high}"), share => low + (share * (high - low)))
            : throw new ArgumentException(
                Say($"The prior of '{name}' runs from {low} to {high}. Give two finite numbers, the lower first.")
            );

    /// <summary>Any continuous law of Math.NET. Only its distribution function is read, and never its generator.</summary>
    public static Prior FromDistribution(string name, IContinuousDistribution distribution)
    {
        Require.Given(distribution);
        return CanBeInverted(distribution)
            ? new(name, Brief(distribution), share => Quantile(distribution, share))
            : throw new ArgumentException(
                $"The prior of '{name}', {Brief(distribution)}, has no continuous distribution function that can be inverted. Give another law, "
                    + "or write a value that is known into the model."
            );
    }

    /// <summary>Name and law.</summary>
    public override string ToString() => $"{Name}: {law}";

    /// <summary>The value with the same rank as a standard normal score.</summary>
    internal double ValueAt(double score) => quantile(Normal.CDF(0, 1, score));

    private static bool CanBeInverted(IContinuousDistribution law)
    {
        double[] shares = [0.3, 0.5, 0.7];
        try
        {
            return shares.All(share => Math.Abs(law.CumulativeDistribution(Quantile(law, share)) - share) < 1e-6);
        }
        catch (NotSupportedException)
        {
            return false;
        }
    }

    // Halving the doubles by their order reaches the last digit in 64 steps, on any scale.
    private static double Quantile(IContinuousDistribution law, double share)
    {
        long low = Ordered(BitConverter.DoubleToInt64Bits(law.Minimum));
        long high = Ordered(BitConverter.DoubleToInt64Bits(law.Maximum));
        while (low + 1 < high)
        {
            long middle = (long)(((Int128)low + high) >> 1);
            bool isBelow = law.CumulativeDistribution(BitConverter.Int64BitsToDouble(Ordered(middle))) < share;
            (low, high) = isBelow ? (middle, high) : (low, middle);
        }
        return BitConverter.Int64BitsToDouble(Ordered(high));
    }

    private static long Ordered(long bits) => bits < 0 ? long.MinValue - bits : bits;
}
