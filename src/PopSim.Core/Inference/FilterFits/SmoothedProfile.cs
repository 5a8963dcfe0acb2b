using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>
/// A profile from noisy heights, smoothed by local quadratics as in Ionides, Bretó, Park, Smith and King (2017). The fall from
/// the top that rejects a value grows with the doubt about that fall. Theirs allows only for the top's place, and covers too little when the noise is large.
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

    public SmoothedProfile(double[] points, MeanHeight[] heights)
    {
        this.points = points;
        seen = Vector<double>.Build.DenseOfEnumerable(heights.Select(own => own.Height));
        variances = Vector<double>.Build.DenseOfEnumerable(
            heights.Select(own => own.StandardError * own.StandardError)
        );
        grid = Generate.LinearSpaced(Steps + 1, points[0], points[^1]);
        Top = grid.MaxBy(HeightAt);
    }

    public double Top { get; }

    public double HeightAt(double point) => Around(point).Terms[0];

    /// <summary>The outermost points that are not rejected. An end is NaN if the profile stops before it.</summary>
    public (double Lower, double Upper) Ends(double level)
    {
        double z = Normal.InvCDF(0, 1, (1 + level) / 2);
        Quadratic atTop = Around(Top);
        double noise = NoiseOf(atTop);
        bool Stands(double point)
        {
            Vector<double> toFall = atTop.Solver.Row(0) - Around(point).Solver.Row(0);
            return toFall * seen <= z * double.Hypot(z / 2, Math.Sqrt(noise) * toFall.L2Norm());
        }
        int first = Array.FindIndex(grid, Stands);
        int last = Array.FindLastIndex(grid, Stands);
        return (first == 0 ? double.NaN : grid[first - 1], last == Steps ? double.NaN : grid[last + 1]);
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
