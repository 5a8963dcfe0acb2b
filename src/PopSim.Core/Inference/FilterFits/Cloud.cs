using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace PopSim.Core.Inference;

/// <summary>A normal law of the parameters that are free to move. Its axes are the columns of a square root of its covariance.</summary>
internal sealed record Cloud(Vector<double> Centre, Matrix<double> Axes)
{
    private const double WidestAxis = 2; // In the parameters' long steps. Nothing else holds a flat direction back.
    private const double Memory = 0.3; // The share of the old covariance that is kept, since few points give the new one.

    public int Dimensions => Axes.ColumnCount;

    public static Cloud Around(Vector<double> centre, Vector<double> widths) =>
        new(centre, Matrix<double>.Build.DenseOfDiagonalVector(widths));

    public Cloud Widened(double factor) => this with { Axes = Axes * factor };

    /// <summary>With no axis longer than so many long steps. The axes must be those that reweighting gave.</summary>
    public Cloud Within(double widest, Vector<double> sizes)
    {
        IEnumerable<Vector<double>> axes = Axes.EnumerateColumns()
            .Select(axis => axis * Math.Min(1, widest / axis.PointwiseDivide(sizes).L2Norm()));
        return this with { Axes = Matrix<double>.Build.DenseOfColumnVectors(axes) };
    }

    /// <summary>An even number of points whose mean and covariance are exactly the cloud's, so that equal weights change nothing.</summary>
    public Vector<double>[] Draw(int count, Rng rng)
    {
        int pairs = count / 2;
        Matrix<double> normals = Matrix<double>.Build.Dense(pairs, Dimensions, (_, _) => rng.Normal(0, 1));
        Matrix<double> steps = normals.QR(QRMethod.Thin).Q.TransposeAndMultiply(Axes) * Math.Sqrt(pairs);
        return [.. steps.EnumerateRows().SelectMany(step => new[] { Centre + step, Centre - step })];
    }

    /// <summary>
    /// The cloud of the weighted points. Their spread is taken about the old centre, which stretches the cloud along
    /// the way that it is moving.
    /// </summary>
    public Cloud Reweighted(Vector<double>[] points, double[] weights, Vector<double> sizes)
    {
        Vector<double> shift = Vector<double>.Build.Dense(Centre.Count);
        Matrix<double> covariance = Memory * Axes.TransposeAndMultiply(Axes);
        foreach ((Vector<double> point, double weight) in points.Zip(weights))
        {
            Vector<double> step = point - Centre;
            shift += weight * step;
            covariance += (1 - Memory) * weight * step.OuterProduct(step);
        }
        Evd<double> shape = covariance.PointwiseDivide(sizes.OuterProduct(sizes)).Evd(Symmetricity.Symmetric);
        int[] longest = [.. Enumerable.Range(0, Centre.Count).OrderBy(axis => -shape.D[axis, axis]).Take(Dimensions)];
        IEnumerable<Vector<double>> axes = longest.Select(axis =>
            shape.EigenVectors.Column(axis).PointwiseMultiply(sizes)
            * Math.Sqrt(Math.Clamp(shape.D[axis, axis], 0, WidestAxis * WidestAxis))
        );
        return new Cloud(Centre + shift, Matrix<double>.Build.DenseOfColumnVectors(axes));
    }

    /// <summary>The conditional law, given one coordinate. It has one dimension fewer.</summary>
    public Cloud Given(int coordinate, double value)
    {
        Vector<double> row = Axes.Row(coordinate);
        Vector<double> centre = Centre + (Axes * row * ((value - Centre[coordinate]) / row.DotProduct(row)));
        centre[coordinate] = value;
        if (Dimensions == 1)
            return new Cloud(centre, Matrix<double>.Build.Dense(Centre.Count, 0));
        Matrix<double> across = row.ToColumnMatrix().QR(QRMethod.Full).Q.RemoveColumn(0);
        Matrix<double> axes = Axes * across;
        axes.ClearRow(coordinate);
        return new Cloud(centre, axes);
    }
}
