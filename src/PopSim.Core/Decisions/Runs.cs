namespace PopSim.Core.Decisions;

/// <summary>A figure from two runs on independent random numbers. They are equal where the model takes none.</summary>
internal readonly record struct Runs(double First, double Second)
{
    public double Mean => (First + Second) / 2;

    /// <summary>Has the variance of the noise in <see cref="Mean"/>.</summary>
    public double Noise => (First - Second) / 2;

    public static Runs operator -(Runs left, Runs right) => new(left.First - right.First, left.Second - right.Second);

    public static Runs operator +(Runs left, Runs right) => new(left.First + right.First, left.Second + right.Second);

    public static Runs operator *(double factor, Runs runs) => new(factor * runs.First, factor * runs.Second);

    /// <summary>On average the product of the two figures without their noise, since each factor has other random numbers.</summary>
    public double Times(Runs other) => ((First * other.Second) + (Second * other.First)) / 2;

    /// <summary>The share of the variance of the means that is noise, up to 1.</summary>
    public static double NoiseShare(Runs[] sample)
    {
        double mean = sample.Average(runs => runs.Mean);
        double noise = sample.Sum(runs => runs.Noise * runs.Noise);
        return noise == 0 ? 0 : Math.Min(1, noise / sample.Sum(runs => Math.Pow(runs.Mean - mean, 2)));
    }
}
