using MathNet.Numerics;
using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

/// <summary>
/// The hazard of the gamma law. The parameters are its shape a and its rate. Math.NET's incomplete gamma function
/// underflows in the tail and rounds small arguments to zero, so the usual series and fraction are kept in logarithms here.
/// </summary>
internal sealed class GammaCurve : LawCurve
{
    public static readonly GammaCurve Instance = new();

    private const double Precision = 4e-16;

    protected override bool HasSampler => true;

    public override string Describe(in Parameters parameters) =>
        Say($"gamma({parameters.First:G6}, {parameters.Second:G6})");

    protected override double Rate(in Parameters parameters, double age)
    {
        double a = parameters.First;
        double x = parameters.Second * age;
        double standard =
            x == 0 ? Math.Pow(0, a - 1)
            : x > a + 1 ? Fraction(a, x) / x
            : Math.Exp(LogKernel(a, x) - Math.Log(x)) / (1 - Lower(a, x));
        return parameters.Second * standard;
    }

    protected override double Cumulative(in Parameters parameters, double age)
    {
        double a = parameters.First;
        double x = parameters.Second * age;
        return x is 0 or double.PositiveInfinity ? x
            : x > a + 1 ? Math.Log(Fraction(a, x)) - LogKernel(a, x)
            : -NearZero.LogOnePlus(-Lower(a, x));
    }

    protected override double Draw(in Parameters parameters, ref RandomStream stream) =>
        Gammas.Draw(ref stream, parameters.First) / parameters.Second;

    /// <summary>log(xᵃ·e⁻ˣ / Γ(a)).</summary>
    private static double LogKernel(double a, double x) => (a * Math.Log(x)) - x - SpecialFunctions.GammaLn(a);

    /// <summary>The chance of a wait below x.</summary>
    private static double Lower(double a, double x) => Series(a, x) * Math.Exp(LogKernel(a, x));

    /// <summary>That chance over the kernel.</summary>
    public static double Series(double a, double x)
    {
        double term = 1 / a;
        double sum = term;
        for (double n = a + 1; term > Precision * sum; n++)
        {
            term *= x / n;
            sum += term;
        }
        return sum;
    }

    /// <summary>The kernel over the chance of a wait above x, by Lentz's evaluation of Legendre's continued fraction.</summary>
    public static double Fraction(double a, double x)
    {
        double value = x + 1 - a;
        double upper = value;
        double lower = 0;
        for (double n = 1, change = 0; Math.Abs(change - 1) > Precision; n++)
        {
            double numerator = n * (a - n);
            double denominator = x + (2 * n) + 1 - a;
            lower = 1 / (denominator + (numerator * lower));
            upper = denominator + (numerator / upper);
            change = upper * lower;
            value *= change;
        }
        return value;
    }
}
