using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using MathNet.Numerics.Optimization;

namespace PopSim.Core.Inference;

/// <summary>
/// Climbs a log-likelihood by Math.NET's BFGS, in coordinates that the curvature makes round. A point passes as a maximum
/// only if Newton's method would not move from it, and the function falls as its curvature says on every side.
/// </summary>
internal sealed class Maximizer(Objective objective, Vector<double> point, double height)
{
    /// <summary>One standard error away, the log-likelihood should have fallen by about a half, and at least by this.</summary>
    public const double LeastFall = 0.05;

    private const int MostRounds = 10;
    private const double Difference = 0.02; // In standard errors. Rounding and the third derivative both stay out of sight.
    private const double Settled = 1e-3;

    private readonly ParameterSpace space = objective.Space;

    /// <summary>The best so far.</summary>
    public Vector<double> Point => point;

    public double Height => height;

    private int Count => point.Count;

    public FitResult Solve()
    {
        for (int round = 0; round < MostRounds; round++)
        {
            Matrix<double> axes = Matrix<double>.Build.DenseOfDiagonalArray([
                .. Enumerable.Range(0, Count).Select(Unit),
            ]);
            axes *= Rounding(Curvature(axes));
            Vector<double> slope = Slope(point, axes);
            if (slope.L2Norm() < Settled)
                return Checked(axes);
            double before = height;
            Climb(axes);
            if (height - before > Settled * Settled)
                continue;
            if (slope.L2Norm() < 100 * Settled)
                return Checked(axes);

            // Along a curved ridge, the slope never seems to vanish.
            RequireFalls(axes);
        }
        RequireNoOtherCause();
        throw new FitException(
            Say(
                $"The search has not converged: it stopped at {space.ValuesAt(point)}, with a log-likelihood of {height:G8}. "
            )
                + "Start nearer to what the data show, and check that the likelihood is smooth in each parameter and has a maximum.",
            []
        );
    }

    private static Matrix<double> Rounding(Evd<double> curvature) =>
        curvature.EigenVectors
        * Matrix<double>.Build.DiagonalOfDiagonalVector(
            curvature.D.Diagonal().Map(own => 1 / Math.Sqrt(Math.Max(Math.Abs(own), 1e-7)), Zeros.Include)
        );

    private double At(Vector<double> other) => objective.At(other);

    /// <summary>How far the function lies below the point, on average, a step to either side.</summary>
    private double Fall(Vector<double> step) => height - ((At(point + step) + At(point - step)) / 2);

    /// <summary>About one parameter's standard error if the others were known.</summary>
    private double Unit(int index)
    {
        double longest = space.All[index].IsFree ? 1e6 * Math.Max(1, Math.Abs(point[index])) : 1;
        double step = 1e-4;
        for (int tries = 0; tries < 30; tries++)
        {
            double fall = Math.Abs(Fall(Vector<double>.Build.Dense(Count, other => other == index ? step : 0)));
            double unit = step / Math.Sqrt(2 * fall);
            if (fall is > 1e-5 and < 1e-2)
                return Math.Min(unit, longest);
            if (step == longest && fall <= 1e-5)
                break;
            step = Math.Min(longest, Math.Clamp(Difference * unit, step / 30, step * 30));
        }
        return step;
    }

    private Vector<double> Slope(Vector<double> centre, Matrix<double> axes)
    {
        const double Length = Difference / 10;
        double Along(int index)
        {
            Vector<double> step = axes.Column(index) * Length;
            double slope = (At(centre + step) - At(centre - step)) / (2 * Length);
            return double.IsFinite(slope) ? slope : 0;
        }
        return Vector<double>.Build.Dense(Count, Along);
    }

    private Evd<double> Curvature(Matrix<double> axes)
    {
        double Along(Vector<double> direction) => 2 * Fall(direction * Difference) / (Difference * Difference);
        Matrix<double> curvature = Matrix<double>.Build.Dense(Count, Count);
        for (int row = 0; row < Count; row++)
        {
            curvature[row, row] = Along(axes.Column(row));
            for (int column = 0; column < row; column++)
                curvature[row, column] = curvature[column, row] =
                    (Along(axes.Column(row) + axes.Column(column)) - Along(axes.Column(row) - axes.Column(column))) / 4;
        }
        return (curvature.ForAll(double.IsFinite) ? curvature : Matrix<double>.Build.DenseIdentity(Count)).Evd(
            Symmetricity.Symmetric
        );
    }

    private void Climb(Matrix<double> axes)
    {
        Vector<double> origin = point;
        double Depth(Vector<double> offset)
        {
            Vector<double> tried = origin + (axes * offset);
            double value = At(tried);
            if (value > height)
            {
                point = tried;
                height = value;
            }
            return Math.Min(-value, 1e100);
        }
        try
        {
            IObjectiveFunction objective = ObjectiveFunction.Gradient(Depth, offset =>
                -Slope(origin + (axes * offset), axes)
            );
            new BfgsMinimizer(Settled / 10 / Math.Max(1, Math.Abs(height)), 1e-10, 0, 30).FindMinimum(
                objective,
                Vector<double>.Build.Dense(Count)
            );
        }
        catch (OptimizationException)
        {
            // The best point so far stands, and the next round judges it.
        }
    }

    private FitResult Checked(Matrix<double> axes)
    {
        RequireFalls(axes);
        Evd<double> curvature = Curvature(axes);
        Matrix<double> spread = axes * Rounding(curvature);
        RequireFalls(spread);
        objective.RequireNotBlocked(point, height);
        foreach (Vector<double> axis in spread.EnumerateColumns())
            RequireSmooth(axis / 4);
        Vector<double> polished = point + (spread * Slope(point, spread));
        return At(polished) is var value && value > height
            ? new FitResult(space, polished, spread, value)
            : new FitResult(space, point, spread, height);
    }

    // A failure or noise can make any function look flat, so they are ruled out before the data are blamed.
    private void RequireNoOtherCause()
    {
        objective.RequireNotBlocked(point, height);
        for (int index = 0; index < Count; index++)
        {
            foreach (double share in (double[])[1e-5, 1e-3, 3e-2])
                RequireSmooth(
                    Vector<double>.Build.Dense(Count, other => other == index ? share * space.Sizes[index] : 0)
                );
        }
    }

    // Differences of a smooth function shrink as their order rises, and those of noise or of a jump grow.
    private void RequireSmooth(Vector<double> step)
    {
        static double[] Differences(double[] values) => [.. values.Zip(values[1..], (early, late) => late - early)];
        double[] first = Differences([.. Enumerable.Range(-4, 9).Select(steps => At(point + (steps * step)))]);
        double[] fourth = Differences(Differences(Differences(first)));
        double largest = first.Max(Math.Abs);
        if (
            Array.TrueForAll(first, double.IsFinite)
            && fourth.Max(Math.Abs) > Math.Max(LeastFall + (1e-12 * Math.Abs(height)), largest)
        )
            throw FitException.Noisy(
                Say($"it moves up and down by as much as {largest:G3} between values close to {space.ValuesAt(point)}")
            );
    }

    private void RequireFalls(Matrix<double> axes)
    {
        foreach (Vector<double> axis in axes.EnumerateColumns())
        {
            double[] falls = [height - At(point + axis), height - At(point - axis)];
            if (falls.Min() is > LeastFall and < 5)
                continue;
            RequireNoOtherCause();
            Vector<double> shares = axis.MapIndexed((index, own) => Math.Abs(own) / Unit(index), Zeros.Include);
            string[] names =
            [
                .. space
                    .All.Where((_, index) => shares[index] > shares.Maximum() / 10)
                    .Select(parameter => parameter.Name),
            ];
            throw new FitException(
                $"The data cannot identify {Quoted(names)}: near {space.ValuesAt(point)}, the log-likelihood is flat, or is highest at a bound or at infinity. "
                    + (
                        names.Length > 1
                            ? "These can stand in for each other, so fix one of them."
                            : "Check that the model reads it and that some events bear on it, widen its range, or fix its value."
                    ),
                names
            );
        }
    }
}
