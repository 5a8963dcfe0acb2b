using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>
/// Climbs to one maximum. A point passes only if Newton's method would not move from it, and the function falls as its
/// curvature says on every side. Where it does not, a <see cref="Ridge"/> must show why, and that parameter is held.
/// </summary>
internal sealed class Maximizer(Climber climber)
{
    /// <summary>One standard error away, the log-likelihood should have fallen by about a half, and at least by this.</summary>
    public const double LeastFall = 0.05;

    private const double WidestError = 5; // In a logarithm or logit. A wider one bends too much for the curvature to be read.
    private const double Settled = Climber.Settled;

    private readonly Objective objective = climber.Objective;
    private readonly ParameterSpace space = climber.Objective.Space;
    private readonly List<Held> held = [];

    public double Height => climber.Height;

    public FitResult Solve()
    {
        for (int round = 0; round < Climber.MostRounds + (2 * held.Count); round++)
        {
            Matrix<double> axes = climber.Axes();
            double slope = climber.Slope(axes).L2Norm();
            double before = Height;
            if (slope >= Settled)
                climber.Climb(axes);
            if (Height - before > Settled * Settled)
                continue;

            // Along a curved ridge, the slope never seems to vanish.
            if (!FallsAlong(axes) || slope >= 100 * Settled)
                continue;
            Matrix<double> spread = climber.Rounded(axes);
            if (FallsAlong(spread))
                return Checked(spread);
        }
        RequireNoOtherCause();
        throw new FitException(
            Say(
                $"The search has not converged: it stopped at {space.ValuesAt(climber.Point)}, with a log-likelihood of {Height:G8}. "
            )
                + "Start nearer to what the data show, and check that the likelihood is smooth in each parameter and has a maximum.",
            []
        );
    }

    private FitResult Checked(Matrix<double> spread)
    {
        objective.RequireNotBlocked(climber.Point, Height);
        foreach (Vector<double> axis in spread.EnumerateColumns())
            RequireSmooth(axis / 4);
        climber.Try(climber.Point + (spread * climber.Slope(spread)));

        var kinds = new EstimateKind[space.All.Length];
        foreach ((int index, EstimateKind kind) in held.SelectMany(own => own.Kinds))
            kinds[index] = kind;
        Matrix<double> whole = Matrix<double>.Build.DenseOfColumnVectors([
            .. spread.EnumerateColumns(),
            .. held.Select(own => own.Spread),
        ]);
        Vector<double> inside = held.Aggregate(climber.Point, (point, own) => point + own.Inward);
        return new FitResult(new Summit(objective, climber.Point, Height, whole, kinds, inside));
    }

    /// <summary>If it does not, the search has been changed so that it can go on, or else it is refused.</summary>
    private bool FallsAlong(Matrix<double> axes)
    {
        double Fall(Vector<double> step) => Height - objective.At(climber.Point + step);
        int[][] suspects =
        [
            .. from axis in axes.EnumerateColumns()
            let falls = (double[])[Fall(axis), Fall(-axis)]
            where falls.Min() is not (> LeastFall and < 5)
            select LeadersOf(axis),
            .. from index in climber.Moving
            where !space.All[index].IsFree && axes.Row(index).L2Norm() > WidestError
            select (int[])[index],
        ];
        if (suspects.Length == 0)
            return true;
        if (suspects.SelectMany(leaders => leaders).Distinct().Any(index => GoesOn(index, axes.Row(index).L2Norm())))
            return false;
        RequireNoOtherCause();
        string[] names = [.. suspects[0].Order().Select(index => space.All[index].Name)];
        throw new FitException(
            $"The data cannot identify {Quoted(names)}: near {space.ValuesAt(climber.Point)}, the log-likelihood is flat, or rises without limit. "
                + (
                    names.Length > 1
                        ? "These can stand in for each other, so fix one of them."
                        : "Check that the model reads it and that some events bear on it, or fix its value."
                ),
            names
        );
    }

    /// <summary>The parameters that an axis mostly moves, the chief one first.</summary>
    private int[] LeadersOf(Vector<double> axis)
    {
        double[] shares = [.. axis.Select((own, index) => own == 0 ? 0 : Math.Abs(own) / climber.Unit(index))];
        return [.. climber.Moving.Where(index => shares[index] > shares.Max() / 10).OrderBy(index => -shares[index])];
    }

    private bool GoesOn(int index, double standardError)
    {
        RequireSmoothIn(index);
        var ridge = new Ridge(climber, index);
        if ((ridge.AtBound() ?? ridge.AtPeak(standardError)) is { } found)
        {
            held.Add(found);
            climber = found.Rest;
            objective.ForgetFailures(); // Those far out on the plateau stopped nothing.
            return true;
        }
        if (ridge.HasRisen)
            climber = climber.From(ridge.Highest.Point);
        return ridge.HasRisen;
    }

    // A failure or noise can make any function look flat, so they are ruled out before the data are blamed.
    private void RequireNoOtherCause()
    {
        objective.RequireNotBlocked(climber.Point, Height);
        foreach (int index in climber.Moving)
            RequireSmoothIn(index);
    }

    private void RequireSmoothIn(int index)
    {
        foreach (double share in (double[])[1e-5, 1e-3, 3e-2])
            RequireSmooth(climber.Step(index, share * space.Sizes[index]));
    }

    // Differences of a smooth function shrink as their order rises, and those of noise or of a jump grow.
    private void RequireSmooth(Vector<double> step)
    {
        static double[] Differences(double[] values) => [.. values.Zip(values[1..], (early, late) => late - early)];
        Vector<double> point = climber.Point;
        double[] first = Differences([
            .. Enumerable.Range(-4, 9).Select(steps => objective.At(point + (steps * step))),
        ]);
        double[] fourth = Differences(Differences(Differences(first)));
        double largest = first.Max(Math.Abs);
        if (
            Array.TrueForAll(first, double.IsFinite)
            && fourth.Max(Math.Abs) > Math.Max(LeastFall + (1e-12 * Math.Abs(Height)), largest)
        )
            throw FitException.Noisy(
                Say($"it moves up and down by as much as {largest:G3} between values close to {space.ValuesAt(point)}")
            );
    }
}
