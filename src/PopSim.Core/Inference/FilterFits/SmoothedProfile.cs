using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>
/// The Monte Carlo adjusted profile of Ionides, Bretó, Park, Smith and King (2017). Local quadratics smooth the noisy
/// heights, and the drop that ends an interval grows with the doubt about where the top is.
/// </summary>
internal sealed class SmoothedProfile
{
    private const double Span = 0.75;
    private const int FewestNeighbours = 6;
    private const int Steps = 1000;

    private readonly double[] points;
    private readonly Vector<double> seen;
    private readonly Vector<double> variances;
    private readonly double[] grid;
    private readonly double[] curve;

    public SmoothedProfile(double[] points, MeanHeight[] heights)
    {
        this.points = points;
        seen = Vector<double>.Build.DenseOfEnumerable(heights.Select(own => own.Height));
        variances = Vector<double>.Build.DenseOfEnumerable(
            heights.Select(own => own.StandardError * own.StandardError)
        );
        grid = Generate.LinearSpaced(Steps + 1, points[0], points[^1]);
        curve = Array.ConvertAll(grid, HeightAt);
        Top = grid[Array.IndexOf(curve, curve.Max())];
    }

    public double Top { get; }

    public double HeightAt(double point) => Around(point).Terms[0];

    /// <summary>The outermost points within the drop of the top. An end is NaN if the profile stops before it.</summary>
    public (double Lower, double Upper) Ends(double level)
    {
        double least = curve.Max() - Drop(level);
        int first = Array.FindIndex(curve, height => height >= least);
        int last = Array.FindLastIndex(curve, height => height >= least);
        return (first == 0 ? double.NaN : grid[first - 1], last == Steps ? double.NaN : grid[last + 1]);
    }

    public double Drop(double level)
    {
        double z = Normal.InvCDF(0, 1, (1 + level) / 2);
        Quadratic near = Around(Top);
        double noise = NoiseOf(near);

        // A flat top has no curvature to divide by. But a difference of two heights is never in more doubt than this.
        double most = z * Math.Sqrt(2 * noise);
        double curvature = -near.Terms[2];
        if (!(curvature > 0))
            return (z * z / 2) + most;
        double peak = near.Terms[1] / (2 * curvature);
        Vector<double> toSlope = near.Solver.Row(1) + (2 * peak * near.Solver.Row(2));
        double varianceOfPeak = noise * toSlope.DotProduct(toSlope) / (4 * curvature * curvature);
        return (z * z / 2) + Math.Min(most, z * z * curvature * varianceOfPeak);
    }

    /// <summary>The fit by tricube weights, in units of the distance at which they vanish.</summary>
    private Quadratic Around(double centre)
    {
        int neighbours = Math.Max(FewestNeighbours, (int)(Span * points.Length));
        double reach = points.Select(point => Math.Abs(point - centre)).Order().ElementAt(neighbours);
        double[] offsets = Array.ConvertAll(points, point => (point - centre) / reach);
        Vector<double> weights = Vector<double>.Build.Dense(points.Length, i =>
            Math.Pow(Math.Max(0, 1 - Math.Pow(Math.Abs(offsets[i]), 3)), 3)
        );
        Matrix<double> design = Matrix<double>.Build.Dense(points.Length, 3, (i, power) => Math.Pow(offsets[i], power));
        Matrix<double> weighted = design.MapIndexed((i, _, own) => own * weights[i]);
        Matrix<double> solver = weighted.TransposeThisAndMultiply(design).Solve(weighted.Transpose());
        return new Quadratic(solver * seen, weights, design, solver);
    }

    /// <summary>
    /// The variance of one height. The scatter holds the searches' shortfalls too, but with few points it can be small
    /// by chance, so the known error is a floor.
    /// </summary>
    private double NoiseOf(Quadratic fit)
    {
        Matrix<double> toResiduals = Matrix<double>.Build.DenseIdentity(points.Length) - (fit.Design * fit.Solver);
        double freedom = fit.Weights * toResiduals.PointwisePower(2).RowSums();
        double scatter = fit.Weights * (toResiduals * seen).PointwisePower(2) / freedom;
        return Math.Max(scatter, fit.Weights * variances / fit.Weights.Sum());
    }

    /// <summary>The terms are those of the powers 0, 1 and 2. The solver takes heights to terms, and the design takes them back.</summary>
    private sealed record Quadratic(
        Vector<double> Terms,
        Vector<double> Weights,
        Matrix<double> Design,
        Matrix<double> Solver
    );
}
