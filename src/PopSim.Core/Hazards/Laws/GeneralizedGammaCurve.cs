using MathNet.Numerics;
using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

/// <summary>
/// The hazard of Prentice's generalised gamma law. The parameters are mu and sigma. With the score w = (log age − mu) / sigma
/// and k = 1 / q², k·exp(q·w) has the gamma law of shape k. Nothing here cancels as q nears 0, where the law is log-normal.
/// </summary>
internal sealed class GeneralizedGammaCurve(double q) : LawCurve
{
    // Temme's uniform expansion of the incomplete gamma function (DLMF 8.12): a series in η for each power of q².
    private static readonly double[][] Temme =
    [
        [-1.0 / 3, 1.0 / 12, -2.0 / 135, 1.0 / 864, 1.0 / 2835, -139.0 / 777600, 1.0 / 25515, -571.0 / 261273600],
        [-1.0 / 540, -1.0 / 288, 1.0 / 378, -77.0 / 77760, 1.0 / 4860, -1.0 / 2488320],
        [25.0 / 6048, -139.0 / 51840, 1.0 / 1296, 1.0 / 497664],
        [101.0 / 155520, 571.0 / 2488320],
    ];

    private static readonly double[] Stirling = [1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680];

    private readonly double stirlingError = StirlingError(1 / (q * q));

    // Beyond these, a gamma draw rounds to its mean or to zero.
    protected override bool HasSampler => Math.Abs(q) is > 0.01 and < 3;

    private double Shape => 1 / (q * q);

    public override string Describe(in Parameters parameters) =>
        Say($"generalizedGamma({parameters.First:G6}, {parameters.Second:G6}, {q:G6})");

    protected override double Rate(in Parameters parameters, double age)
    {
        (double mu, double sigma, _) = parameters;
        if (age == 0)
        {
            return q * sigma < 1 ? 0
                : q * sigma > 1 ? double.PositiveInfinity
                : Math.Exp(Shape - mu - Constants.LogSqrt2Pi - stirlingError) / sigma;
        }
        double logAge = Math.Log(Math.Min(age, double.MaxValue));
        return Math.Exp(OfScore((logAge - mu) / sigma).LogHazard - logAge) / sigma;
    }

    protected override double Cumulative(in Parameters parameters, double age) =>
        age is 0 or double.PositiveInfinity ? age : OfScore(Score(parameters, age)).Cumulative;

    // Unless q is below both sigma and its inverse, the hazard has no peak (Cox and others, 2007). If it has one, it rises
    // while the density does, and after that the score's hazard, which always rises, bounds it.
    protected override double Largest(in Parameters parameters, double from, double to)
    {
        (double mu, double sigma, _) = parameters;
        if (q >= Math.Min(sigma, 1 / sigma))
            return base.Largest(parameters, from, to);
        double mode = Math.Exp(mu + (sigma * NearZero.LogOnePlus(-q * sigma) / q));
        double last = Math.Min(to, double.MaxValue);
        return to <= mode
            ? Rate(parameters, to)
            : Math.Exp(OfScore(Score(parameters, last)).LogHazard) / (sigma * Math.Max(from, mode));
    }

    protected override double Draw(in Parameters parameters, ref RandomStream stream) =>
        Math.Exp(parameters.First + (parameters.Second * Math.Log(Gammas.Draw(ref stream, Shape) / Shape) / q));

    private static double Score(in Parameters parameters, double age) =>
        (Math.Log(age) - parameters.First) / parameters.Second;

    /// <summary>log Γ(k), less Stirling's formula.</summary>
    private static double StirlingError(double k) =>
        k > 30
            ? Polynomial.Evaluate(1 / (k * k), Stirling) / k
            : SpecialFunctions.GammaLn(k) - ((k - 0.5) * Math.Log(k)) + k - Constants.LogSqrt2Pi;

    /// <summary>(eˣ − 1 − x) / x².</summary>
    private static double ExpRemainder(double x)
    {
        if (Math.Abs(x) > 0.2)
            return (Math.Exp(x) - 1 - x) / (x * x);
        double sum = 1;
        for (int n = 13; n > 2; n--)
            sum = 1 + (sum * x / n);
        return sum / 2;
    }

    /// <summary>The score's cumulative hazard, and the logarithm of its hazard.</summary>
    private (double Cumulative, double LogHazard) OfScore(double w)
    {
        if (q * w > 600)
            return q > 0 ? (Shape * Math.Exp(q * w), (q * w) - Math.Log(q)) : (0, double.NegativeInfinity);
        double z = w * Math.Sqrt(2 * ExpRemainder(q * w));
        double logDensity = (-z * z / 2) - Constants.LogSqrt2Pi - stirlingError;
        (double ratio, bool isSurvival) = DensityOverTail(q * w, z);
        if (isSurvival)
            return (Math.Log(ratio) - logDensity, Math.Log(ratio));
        double cumulative = -NearZero.LogOnePlus(-Math.Exp(logDensity) / ratio);
        return (cumulative, logDensity + cumulative);
    }

    /// <summary>For the tail that can be computed without cancelling, which is either the one above or the one below.</summary>
    private (double Ratio, bool IsSurvival) DensityOverTail(double x, double z)
    {
        if (Math.Abs(q) < 0.1 && Math.Abs(x) < 0.2)
        {
            double correction = 0;
            for (int power = Temme.Length - 1; power >= 0; power--)
                correction = (correction * q * q) + Polynomial.Evaluate(q * z, Temme[power]);
            double mills = (1 / LogNormalCurve.NormalHazard(Math.Abs(z))) + ((z >= 0 ? q : -q) * correction);
            return (Math.Exp(-stirlingError) / mills, z >= 0);
        }
        double gamma = Shape * Math.Exp(x);
        return gamma > Shape + 1
            ? (Math.Abs(q) * GammaCurve.Fraction(Shape, gamma), q > 0)
            : (Math.Abs(q) / GammaCurve.Series(Shape, gamma), q < 0);
    }
}
