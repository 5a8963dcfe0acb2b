using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace PopSim.Core.Hazards;

/// <summary>Math.NET's laws, with other formulas for the few in which its own overflow or are mistaken.</summary>
internal static class MathNetFormulas
{
    /// <summary>The least value. Math.NET gives 0 for a Lévy law, wherever it lies.</summary>
    public static double Minimum(IContinuousDistribution law) =>
        law is Stable { Alpha: < 1, Beta: 1 } levy ? levy.Location : law.Minimum;

    /// <summary>The logarithm of the density, strictly inside the law's range.</summary>
    public static double LogDensity(IContinuousDistribution law, double x) =>
        law switch
        {
            FisherSnedecor f => LogDensityOfF(f.DegreesOfFreedom1 / 2, f.DegreesOfFreedom2 / 2, x),
            InverseGamma inverse => (inverse.Shape * Math.Log(inverse.Scale / x))
                - (inverse.Scale / x)
                - Math.Log(x)
                - SpecialFunctions.GammaLn(inverse.Shape),
            InverseGaussian inverse => Normal.PDFLn(0, 1, Score(inverse, x, -1))
                + ((Math.Log(inverse.Lambda) - (3 * Math.Log(x))) / 2),
            _ => law.DensityLn(x),
        };

    /// <summary>The distribution function, strictly inside the law's range.</summary>
    public static double Ended(IContinuousDistribution law, double x) =>
        law is InverseGaussian inverse && Score(inverse, x, -1) is var score
            ? Normal.CDF(0, 1, score) + (Normal.PDF(0, 1, score) / LogNormalCurve.NormalHazard(Score(inverse, x, 1)))
            : law.CumulativeDistribution(x);

    private static double LogDensityOfF(double a, double b, double x) =>
        (a * Math.Log(a * x / b))
        - ((a + b) * NearZero.LogOnePlus(a * x / b))
        - Math.Log(x)
        - SpecialFunctions.BetaLn(a, b);

    private static double Score(InverseGaussian law, double x, double sign) =>
        Math.Sqrt(law.Lambda / x) * ((x / law.Mu) + sign);
}
