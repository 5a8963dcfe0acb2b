using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>A centre and a covariance. It is fitted as a normal law, and proposes as Student's, whose tails are safer.</summary>
internal sealed class Ellipse
{
    private readonly double[] centre;
    private readonly double[][] factor;
    private readonly double[][] inverse;
    private readonly double logVolume;
    private readonly double logStudentScale;

    private Ellipse(double[] centre, Matrix<double> covariance)
    {
        this.centre = centre;
        Matrix<double> lower = covariance.Cholesky().Factor;
        factor = lower.ToRowArrays();
        inverse = lower.Inverse().ToRowArrays();
        logVolume = lower.Diagonal().Sum(Math.Log);
        logStudentScale =
            SpecialFunctions.GammaLn((Freedom + Size) / 2)
            - SpecialFunctions.GammaLn(Freedom / 2)
            - (Size / 2.0 * Math.Log(Freedom * Math.PI))
            - logVolume;
    }

    private int Size => centre.Length;

    private double Freedom => 5 + Size;

    /// <summary>The ellipse of the priors.</summary>
    public static Ellipse Standard(int size) => new(new double[size], Matrix<double>.Build.DenseIdentity(size));

    /// <summary>Null if the weights rest on too few points to span every direction.</summary>
    public static Ellipse? Fit(double[][] points, double[] weights)
    {
        int size = points[0].Length;
        double total = weights.Sum();
        if (!(total * total / weights.Sum(weight => weight * weight) >= size + 3))
            return null;
        double[] centre = new double[size];
        for (int point = 0; point < points.Length; point++)
        {
            for (int row = 0; row < size; row++)
                centre[row] += weights[point] / total * points[point][row];
        }
        double[,] sums = new double[size, size];
        for (int point = 0; point < points.Length; point++)
        {
            for (int row = 0; row < size; row++)
            {
                double offset = weights[point] / total * (points[point][row] - centre[row]);
                for (int column = 0; column <= row; column++)
                    sums[row, column] += offset * (points[point][column] - centre[column]);
            }
        }

        // The diagonal is raised by more than rounding, so that a ridge still has a Cholesky factor.
        double Covariance(int row, int column) =>
            row == column ? (sums[row, row] * (1 + 1e-11)) + 1e-30 : sums[Math.Max(row, column), Math.Min(row, column)];
        return new Ellipse(centre, Matrix<double>.Build.Dense(size, size, Covariance));
    }

    /// <summary>Up to a constant that is the same for all ellipses.</summary>
    public double LogNormal(double[] point) => -logVolume - (SquaredDistance(point) / 2);

    public double LogStudent(double[] point) =>
        logStudentScale - ((Freedom + Size) / 2 * Math.Log(1 + (SquaredDistance(point) / Freedom)));

    public double[] DrawStudent(Rng rng) => Step(centre, 1 / Math.Sqrt(rng.Gamma(Freedom / 2, Freedom / 2)), rng);

    /// <summary>A normal step of the ellipse's shape.</summary>
    public double[] Step(double[] from, double scale, Rng rng)
    {
        double[] point = [.. from];
        for (int column = 0; column < Size; column++)
        {
            double normal = rng.Normal(0, scale);
            for (int row = column; row < Size; row++)
                point[row] += factor[row][column] * normal;
        }
        return point;
    }

    private double SquaredDistance(double[] point)
    {
        double sum = 0;
        for (int row = 0; row < Size; row++)
        {
            double score = 0;
            for (int column = 0; column <= row; column++)
                score += inverse[row][column] * (point[column] - centre[column]);
            sum += score * score;
        }
        return sum;
    }
}
