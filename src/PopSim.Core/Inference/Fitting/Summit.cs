using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>
/// A maximum, on the whole line. <c>Spread</c> times its transpose is the covariance of the point. <c>Inside</c> is the point
/// with the parameters at a bound brought back to where the likelihood feels them, so that a climb from it can move them.
/// </summary>
internal sealed record Summit(
    Objective Objective,
    Vector<double> Point,
    double Height,
    Matrix<double> Spread,
    EstimateKind[] Kinds,
    Vector<double> Inside
)
{
    private const double Far = 36; // A logit beyond it rounds to its bound.

    /// <summary>A parameter's value on the line. A point far out stands for an end of its range.</summary>
    public double OnLine(int index, double value)
    {
        Parameter parameter = Objective.Space.All[index];
        if (parameter.Holds(value))
            return parameter.OnLine(value);
        if (value != parameter.Low && value != parameter.High)
            throw new ArgumentException(
                Say(
                    $"The parameter '{parameter.Name}' cannot be {value}. Give a value from {parameter.Low} to {parameter.High}, or fit with a wider range."
                )
            );
        double origin = double.IsFinite(parameter.High) ? 0 : Inside[index];
        return origin + ((value == parameter.Low ? -Far : Far) * parameter.Size);
    }
}
