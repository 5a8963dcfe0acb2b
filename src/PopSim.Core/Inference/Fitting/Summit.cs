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
);
