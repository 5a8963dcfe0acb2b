using PopSim.Core.Randomness;
using Distributions = MathNet.Numerics.Distributions;

namespace PopSim;

/// <summary>
/// A seeded generator. It is a <see cref="Random"/>, so Math.NET's distributions draw from it. One that a kernel
/// receives belongs to that call: do not keep it. Not safe to share between threads.
/// </summary>
public sealed class Rng : Random
{
    private static readonly ulong UserKey = Keys.Of("user");
    private readonly bool takesFingerprint;
    private Branches? branches; // Set where a solver lists the outcomes, in place of drawing one.
    private RandomStream stream;
    private ulong parameters;

    /// <summary>A generator whose draws depend only on the seed, and are unrelated to a run's with that seed.</summary>
    public Rng(int seed)
        : this(seed, takesFingerprint: false) => ReplicateScope.Current?.Log.AddGenerator(this);

    internal Rng(int seed, bool takesFingerprint)
        : base(0)
    {
        this.takesFingerprint = takesFingerprint;
        Rekey(Keys.Derive(UserKey, seed));
    }

    /// <summary>Where it stands in its stream, which every draw moves.</summary>
    internal ulong Position => stream.Position;

    /// <summary>A hash of how much has been drawn, and with what parameters: a changed one need not change the draw.</summary>
    internal ulong Fingerprint => takesFingerprint ? Keys.Mix(parameters + stream.Position) : 0;

    /// <summary>True with the given probability.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Bernoulli(double probability)
    {
        Note(probability);
        Require.Probability(probability, "The probability of a Bernoulli draw");
        return branches is null ? stream.NextDouble() < probability : branches.Bernoulli(probability);
    }

    /// <summary>Uniform between two finite numbers.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Uniform(double low, double high)
    {
        Note(low, high);
        return low + (NextDouble() * Require.NonNegative(high - low, "The width (high - low) of a uniform draw"));
    }

    /// <summary>Exponential with mean 1 / <paramref name="rate"/>.</summary>
    public double Exponential(double rate)
    {
        Note(rate);
        return stream.NextExponential() / Require.Positive(rate, "The rate of an exponential draw");
    }

    /// <summary>Normal with the given mean and standard deviation.</summary>
    public double Normal(double mean, double standardDeviation)
    {
        Note(mean, standardDeviation);
        return Require.Finite(mean, "The mean of a normal draw")
            + (stream.NextNormal() * Require.NonNegative(standardDeviation, "The standard deviation of a normal draw"));
    }

    /// <summary>Poisson with the given mean, which may be zero.</summary>
    public int Poisson(double mean)
    {
        if (Require.NonNegative(mean, "The mean of a Poisson draw") > 2e9)
            throw new ArgumentException(
                Say($"A Poisson draw with mean {mean} does not fit an int. Keep it under 2e9.")
            );
        Note(mean);
        return branches?.PoissonWith(mean) ?? (int)Poissons.Draw(ref stream, mean);
    }

    /// <summary>The number of successes in independent trials. Its cost does not grow with them.</summary>
    public int Binomial(int trials, double probability) =>
        (int)LargeBinomial(Require.AtLeast(0, trials, "The number of trials of a binomial draw"), probability);

    /// <summary>As <see cref="Binomial"/>, for a whole number of trials up to 9e15, such as the count of a species.</summary>
    public double LargeBinomial(double trials, double probability)
    {
        if (!(trials >= 0 && trials < 1L << 53 && double.IsInteger(trials)))
            throw new ArgumentException(
                Say($"The number of trials of a binomial draw is {trials}. Give a whole number from 0 to 9e15.")
            );
        Require.Probability(probability, "The probability of a binomial draw");
        Note(trials, probability);
        return branches?.Binomial(trials, probability) ?? Binomials.Draw(ref stream, trials, probability);
    }

    /// <summary>Gamma with mean <paramref name="shape"/> / <paramref name="rate"/>.</summary>
    public double Gamma(double shape, double rate)
    {
        Note(shape, rate);
        Require.Positive(shape, "The shape of a gamma draw");
        Require.Positive(rate, "The rate of a gamma draw");
        return Gammas.Draw(ref stream, shape) / rate;
    }

    /// <summary>Weibull with survival exp(-(x / scale)^shape).</summary>
    public double Weibull(double shape, double scale)
    {
        Note(shape, scale);
        return Distributions.Weibull.Sample(
            this,
            Require.Positive(shape, "The shape of a Weibull draw"),
            Require.Positive(scale, "The scale of a Weibull draw")
        );
    }

    /// <summary>An index drawn in proportion to its weight. The weights need not sum to 1.</summary>
    public int Categorical(params double[] weights)
    {
        double total = 0;
        foreach (double weight in weights)
        {
            total += Require.NonNegative(weight, "A weight of a categorical draw");
            Note(weight);
        }
        Require.Positive(total, "The sum of the weights of a categorical draw");
        return branches?.Categorical(weights, total) ?? Distributions.Categorical.Sample(this, weights);
    }

    /// <inheritdoc/>
    [MethodImpl(AggressiveInlining)]
    public override double NextDouble() => branches?.TakesUniform() == true ? branches.Uniform : stream.NextDouble();

    /// <inheritdoc/>
    public override float NextSingle() => (stream.NextBits() >> 40) * (1f / (1 << 24));

    /// <inheritdoc/>
    public override int Next() => stream.NextIndex(int.MaxValue);

    /// <inheritdoc/>
    public override int Next(int maxValue) => (int)NextInt64(0, maxValue);

    /// <inheritdoc/>
    public override int Next(int minValue, int maxValue) => (int)NextInt64(minValue, maxValue);

    /// <inheritdoc/>
    public override long NextInt64() => NextInt64(0, long.MaxValue);

    /// <inheritdoc/>
    public override long NextInt64(long maxValue) => NextInt64(0, maxValue);

    /// <inheritdoc/>
    public override long NextInt64(long minValue, long maxValue)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(maxValue, minValue);
        if (branches is not null && maxValue > minValue)
            return minValue + branches.Below(maxValue - minValue);
        return minValue + (long)stream.NextBelow((ulong)(maxValue - minValue));
    }

    /// <inheritdoc/>
    public override void NextBytes(byte[] buffer) => NextBytes(Require.Given(buffer).AsSpan());

    /// <inheritdoc/>
    public override void NextBytes(Span<byte> buffer)
    {
        foreach (ref byte item in buffer)
            item = (byte)(stream.NextBits() >> 56);
    }

    /// <inheritdoc/>
    protected override double Sample() => stream.NextDouble();

    /// <summary>One of the library's own, which a replicate does not take for a user's generator with a fixed seed.</summary>
    internal static Rng ForRekeying() => new(0, takesFingerprint: false);

    /// <summary>One whose discrete draws are led by the branches. Any other draw moves its <see cref="Position"/>.</summary>
    internal static Rng Following(Branches branches) => new(0, takesFingerprint: false) { branches = branches };

    /// <summary>Constructing a <see cref="Random"/> is slow, so each worker keeps one and moves it between streams.</summary>
    internal void Rekey(ulong key) => stream = new RandomStream(key);

    [MethodImpl(AggressiveInlining)]
    private void Note(double first, double second = 0)
    {
        if (!takesFingerprint)
            return;
        parameters = Keys.Derive(parameters, BitConverter.DoubleToInt64Bits(first));
        parameters = Keys.Derive(parameters, BitConverter.DoubleToInt64Bits(second));
    }
}
