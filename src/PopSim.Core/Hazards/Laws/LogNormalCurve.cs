using MathNet.Numerics;
using PopSim.Core.Randomness;

namespace PopSim.Core.Hazards;

/// <summary>The hazard of the log-normal law. The parameters are the mean and the deviation of the logarithm.</summary>
internal sealed class LogNormalCurve : LawCurve
{
    public static readonly LogNormalCurve Instance = new();

    private const double FarTail = 8;

    protected override bool HasSampler => true;

    public override string Describe(in Parameters parameters) =>
        Say($"logNormal({parameters.First:G6}, {parameters.Second:G6})");

    protected override double Rate(in Parameters parameters, double age) =>
        age == 0 ? 0 : NormalHazard(Score(parameters, age)) / (parameters.Second * age);

    protected override double Cumulative(in Parameters parameters, double age)
    {
        double z = Score(parameters, age);
        return z < 0 ? -NearZero.LogOnePlus(-NormalTail(-z))
            : z < FarTail ? -Math.Log(NormalTail(z))
            : (z * z / 2) + Constants.LogSqrt2Pi + Math.Log(NormalHazard(z));
    }

    // The normal hazard rises, which bounds it at later ages. At earlier ones it rises while the density does.
    protected override double Largest(in Parameters parameters, double from, double to)
    {
        double mode = Math.Exp(parameters.First - (parameters.Second * parameters.Second));
        return to <= mode
            ? Rate(parameters, to)
            : NormalHazard(Score(parameters, to)) / (parameters.Second * Math.Max(from, mode));
    }

    protected override double Draw(in Parameters parameters, ref RandomStream stream) =>
        Math.Exp(parameters.First + (parameters.Second * stream.NextNormal()));

    private static double Score(in Parameters parameters, double age) =>
        (Math.Log(age) - parameters.First) / parameters.Second;

    private static double NormalTail(double z) => SpecialFunctions.Erfc(z / Constants.Sqrt2) / 2;

    /// <summary>The hazard of the standard normal law.</summary>
    public static double NormalHazard(double z)
    {
        if (z < FarTail)
            return Math.Exp((-z * z / 2) - Constants.LogSqrt2Pi) / NormalTail(z);
        double fraction = z; // Laplace's continued fraction, which has settled by then.
        for (int n = 20; n > 0; n--)
            fraction = z + (n / fraction);
        return fraction;
    }
}
