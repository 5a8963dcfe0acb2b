using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.RootFinding;

namespace PopSim.Core.Inference;

/// <summary>
/// The highest log-likelihood at each value of one parameter. Each climb starts from the last one between it and the
/// estimate, so that the profile follows the fit's own hill outwards.
/// </summary>
internal sealed class Profiler
{
    private const int MostSteps = 60;

    private readonly Summit summit;
    private readonly int index;
    private readonly Climber inside;
    private readonly Matrix<double> axes;
    private readonly Vector<double> tangent; // How the others move with it, as far as the covariance knows.
    private readonly List<Climber> crests = [];

    public Profiler(Summit summit, int index)
    {
        (this.summit, this.index) = (summit, index);
        Objective objective = summit.Objective.Afresh();
        int[] others = [.. Enumerable.Range(0, summit.Point.Count).Where(other => other != index)];
        inside = new Climber(objective, summit.Inside, objective.At(summit.Inside), others);
        axes = inside.Axes();
        Vector<double> covariances = summit.Spread * summit.Spread.Row(index);
        tangent = Kind == EstimateKind.Regular ? covariances / covariances[index] : inside.Step(index, 1);
    }

    private Parameter Parameter => summit.Objective.Space.All[index];

    private EstimateKind Kind => summit.Kinds[index];

    private double Centre => summit.Inside[index];

    /// <summary>The profile at a point of the line.</summary>
    public double HeightAt(double target)
    {
        double next = target;
        for (int steps = 0; steps < MostSteps; steps++)
        {
            Climber? crest = CrestAt(next);
            if (crest is not null && next == target)
                return crest.Height;
            next = crest is null ? (Before(next)[index] + next) / 2 : target;
        }
        throw Failed(target);
    }

    /// <summary>The value on one side at which twice the fall is the square of <paramref name="z"/>, or else the end of the range.</summary>
    public double End(int sign, double z)
    {
        double bound = sign < 0 ? Parameter.Low : Parameter.High;
        if (Kind == (sign < 0 ? EstimateKind.AtLowerBound : EstimateKind.AtUpperBound))
            return bound;
        double near = Centre;
        if (Deviate(near) >= z)
            return Root(summit.Point[index], near, z);
        double error = Kind is EstimateKind.Regular or EstimateKind.Irregular
            ? summit.Spread.Row(index).L2Norm()
            : Parameter.Size;
        double step = sign * (Parameter.IsFree ? z * error : Math.Min(z * error, 2));
        double? failed = null;
        for (int steps = 0; steps < MostSteps; steps++)
        {
            double far = near + step;
            if (CrestAt(far) is not { } crest)
            {
                (failed, step) = (far, step / 2);
                continue;
            }
            if (Deviate(far) >= z)
                return Root(near, far, z);
            bool hasLevelled = Math.Abs(crest.Height - HeightAt(near)) < 1e-5 && Math.Abs(step) >= Math.Min(error, 2);
            if (hasLevelled)
                return bound;
            (near, step) = (far, 2 * step);
        }
        throw Failed(failed ?? near);
    }

    // This is nearly straight in the parameter, so its root takes few climbs.
    private double Deviate(double at) => Math.Sqrt(2 * Math.Max(0, summit.Height - HeightAt(at)));

    private double Root(double near, double far, double z)
    {
        double At(double share) => ((1 - share) * near) + (share * far);
        return Parameter.ValueAt(At(Brent.FindRoot(share => Deviate(At(share)) - z, 0, 1, 1e-7)));
    }

    private Vector<double> Before(double at) =>
        crests
            .Select(crest => crest.Point)
            .Where(point => (point[index] - Centre) * (at - point[index]) >= 0)
            .MinBy(point => Math.Abs(at - point[index]))
        ?? summit.Inside;

    /// <summary>Null if the function fails where the climb would start.</summary>
    private Climber? CrestAt(double at)
    {
        if (crests.Find(crest => crest.Point[index] == at) is { } known)
            return known;
        Vector<double> before = Before(at);
        Vector<double> along = before + (tangent * (at - before[index]));
        Climber climber = inside.From(Guess(before, at));
        climber.Try(Guess(along, at));
        if (!double.IsFinite(climber.Height))
            return null;
        if (!climber.Ascend(axes))
            throw Refusal(
                Say($"has not converged at {ValuesOf(climber)}. Take a lower level, or values nearer to the estimate.")
            );
        if (climber.Height > summit.Height + HighestMaximum.Tie)
            throw Refusal(
                Say($"rises above the fit, to {climber.Height:G8} at {ValuesOf(climber)}. Fit again from there.")
            );
        crests.Add(climber);
        return climber;
    }

    // Another parameter may have to leave its bound, which it cannot do from far out on the plateau.
    private Vector<double> Guess(Vector<double> point, double at) =>
        point.MapIndexed(
            (other, own) =>
                other == index ? at
                : summit.Kinds[other] == EstimateKind.Regular ? own
                : summit.Inside[other],
            Zeros.Include
        );

    private ParameterValues ValuesOf(Climber climber) => summit.Objective.Space.ValuesAt(climber.Point);

    private FitException Failed(double at) =>
        Refusal(
            Say($"cannot be followed to {Parameter.ValueAt(at):G6}. {inside.Objective.LastFailure?.Message}").TrimEnd(),
            inside.Objective.LastFailure?.InnerException
        );

    private FitException Refusal(string account, Exception? cause = null) =>
        new($"The profile of '{Parameter.Name}' {account}", [Parameter.Name], cause);
}
