using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace PopSim.Core.Inference;

/// <summary>
/// Climbs a log-likelihood by BFGS, along axes that the curvature makes about one standard error long.
/// It moves only the parameters whose indices are in <paramref name="moving"/>.
/// </summary>
internal sealed class Climber(Objective objective, Vector<double> point, double height, int[] moving)
{
    /// <summary>In standard errors. Rounding and the third derivative both stay out of sight.</summary>
    public const double Difference = 0.02;

    /// <summary>A slope along the axes that counts as none.</summary>
    public const double Settled = 1e-3;

    public const int MostRounds = 10;

    private const double LongestLeap = 3;

    public Objective Objective => objective;

    /// <summary>The best so far.</summary>
    public Vector<double> Point => point;

    public double Height => height;

    public int[] Moving => moving;

    public Climber From(Vector<double> other) => new(objective, other, objective.At(other), moving);

    public Climber Holding(int index) => new(objective, point, height, [.. moving.Where(other => other != index)]);

    /// <summary>A step in one parameter alone.</summary>
    public Vector<double> Step(int index, double length) =>
        Vector<double>.Build.Dense(point.Count, other => other == index ? length : 0);

    /// <summary>A long step in one parameter, from where it stands.</summary>
    public double Reach(int index) =>
        objective.Space.All[index].IsFree ? Math.Max(objective.Space.Sizes[index], Math.Abs(point[index])) : 1;

    /// <summary>A column for each parameter that moves.</summary>
    public Matrix<double> Axes() => Rounded(Units());

    /// <summary>Axes that take no account of how the parameters depend on each other.</summary>
    public Matrix<double> Units()
    {
        Matrix<double> units = Matrix<double>.Build.Dense(point.Count, moving.Length);
        foreach ((int column, int index) in moving.Index())
            units[index, column] = Unit(index);
        return units;
    }

    /// <summary>The axes, turned and stretched so that the curvature is 1 along each.</summary>
    public Matrix<double> Rounded(Matrix<double> axes)
    {
        if (axes.ColumnCount == 0)
            return axes;
        Evd<double> curvature = Curvature(axes).Evd(Symmetricity.Symmetric);
        Vector<double> lengths = curvature
            .D.Diagonal()
            .Map(own => 1 / Math.Sqrt(Math.Max(Math.Abs(own), 1e-7)), Zeros.Include);
        return axes * curvature.EigenVectors * Matrix<double>.Build.DiagonalOfDiagonalVector(lengths);
    }

    /// <summary>About one parameter's standard error if the others were known.</summary>
    public double Unit(int index)
    {
        double longest = objective.Space.All[index].IsFree ? 1e6 * Math.Max(1, Math.Abs(point[index])) : 1;
        double step = 1e-4;
        for (int tries = 0; tries < 30; tries++)
        {
            double fall = Math.Abs(Fall(Step(index, step)));
            double unit = step / Math.Sqrt(2 * fall);
            if (fall is > 1e-5 and < 1e-2)
                return Math.Min(unit, longest);
            if (step == longest && fall <= 1e-5)
                break;
            step = Math.Min(longest, Math.Clamp(Difference * unit, step / 30, step * 30));
        }
        return step;
    }

    /// <summary>Moves to the other point if it is higher, and gives the height there.</summary>
    public double Try(Vector<double> other)
    {
        double value = objective.At(other);
        if (value > height)
            (point, height) = (other, value);
        return value;
    }

    // Math.NET's BFGS cannot be told that the axes are scaled, and spends most of its slopes in finding that out.
    public void Climb(Matrix<double> axes, int mostSteps = 40)
    {
        if (axes.ColumnCount == 0 || !double.IsFinite(height))
            return;
        Matrix<double> identity = Matrix<double>.Build.DenseIdentity(axes.ColumnCount);
        Matrix<double> inverse = identity;
        Vector<double> slope = Slope(axes);
        for (int steps = 0; steps < mostSteps && slope.L2Norm() > Settled / 4; steps++)
        {
            Vector<double> direction = inverse * slope;
            Vector<double> step = direction * Advance(axes * direction, direction * slope);
            if (step.L2Norm() == 0)
                return;
            Vector<double> before = slope;
            slope = Slope(axes);
            double bend = (before - slope) * step;
            if (bend <= 0)
                continue;
            Matrix<double> turn = identity - (step.OuterProduct(before - slope) / bend);
            inverse = (turn * inverse).TransposeAndMultiply(turn) + (step.OuterProduct(step) / bend);
        }
    }

    /// <summary>Climbs until fresh axes gain nothing, and says whether that came about. The top may be flat.</summary>
    public bool Ascend(Matrix<double> axes)
    {
        Climb(axes);
        for (int round = 0; round < MostRounds && double.IsFinite(height); round++)
        {
            double before = height;
            Climb(Axes());
            if (height - before < 10 * Settled * Settled)
                return true;
        }
        return false;
    }

    /// <summary>Moves by a multiple of a step whose slope promises the given gain, and gives that multiple, or 0.</summary>
    private double Advance(Vector<double> step, double promise)
    {
        (Vector<double> origin, double first) = (point, height);

        // A longer leap could pass the maximum and land far out on a plateau.
        double leap = moving.Max(index => Math.Abs(step[index]) / Reach(index));
        double longest = LongestLeap / leap;
        double share = Math.Min(1, longest);
        for (int tries = 0; Try(origin + (share * step)) <= first; tries++)
        {
            if (tries == 30 || share * promise < 1e-15 * Math.Abs(first))
                return 0;
            share /= 3;
        }
        for (int tries = 0; tries < 30 && height - first > 0.6 * share * promise && 2 * share <= longest; tries++)
        {
            double reached = height;
            if (Try(origin + (2 * share * step)) <= reached)
                break;
            share *= 2;
        }
        return share;
    }

    /// <summary>How far the function lies below the point, on average, a step to either side.</summary>
    private double Fall(Vector<double> step) =>
        height - ((objective.At(point + step) + objective.At(point - step)) / 2);

    public Vector<double> Slope(Matrix<double> axes)
    {
        const double Length = Difference / 10;
        double Along(int index)
        {
            Vector<double> step = axes.Column(index) * Length;
            double ahead = objective.At(point + step) - height;
            double behind = height - objective.At(point - step);

            // On a plateau an axis is long, and the cliff on one side says nothing of the slope here.
            double slope =
                behind > 1000 * Math.Abs(ahead) ? ahead / Length
                : -ahead > 1000 * Math.Abs(behind) ? behind / Length
                : (ahead + behind) / (2 * Length);
            return double.IsFinite(slope) ? slope : 0;
        }
        return Vector<double>.Build.Dense(axes.ColumnCount, Along);
    }

    private Matrix<double> Curvature(Matrix<double> axes)
    {
        double Along(Vector<double> direction) => 2 * Fall(direction * Difference) / (Difference * Difference);
        int count = axes.ColumnCount;
        Matrix<double> curvature = Matrix<double>.Build.Dense(count, count);
        for (int row = 0; row < count; row++)
        {
            curvature[row, row] = Along(axes.Column(row));
            for (int column = 0; column < row; column++)
            {
                double both = Along(axes.Column(row) + axes.Column(column));
                curvature[row, column] = (both - curvature[row, row] - curvature[column, column]) / 2;
                curvature[column, row] = curvature[row, column];
            }
        }
        return curvature.ForAll(double.IsFinite) ? curvature : Matrix<double>.Build.DenseIdentity(count);
    }
}
