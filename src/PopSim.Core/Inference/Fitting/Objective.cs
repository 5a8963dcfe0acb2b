using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Inference;

/// <summary>A log-likelihood as a function of points. It remembers where it failed, in case that is what stops a search.</summary>
internal sealed class Objective(
    ParameterSpace space,
    Func<ParameterValues, double> logLikelihood,
    CancellationToken cancellation
)
{
    private readonly List<(Vector<double> Point, FitException Account)> failures = [];

    public ParameterSpace Space => space;

    public FitException? LastFailure => failures.Count > 0 ? failures[^1].Account : null;

    /// <summary>The same function with a memory of its own, so that a fit can be used from several threads.</summary>
    public Objective Afresh() => new(space, logLikelihood, cancellation);

    /// <summary>At the user's own start, where any error in the model comes out as it is.</summary>
    public double AtStart()
    {
        ParameterValues values = space.ValuesAt(space.Start);
        double first = Read(values);
        if (!double.IsFinite(first))
            throw new FitException(
                Say($"The log-likelihood is {first} at the start, {values}. Start nearer to what the data show."),
                []
            );
        double again = Read(values);
        return Math.Abs(again - first) <= 1e-6 + (1e-12 * Math.Abs(first))
            ? first
            : throw FitException.Noisy(Say($"it gave {first:G10} and then {again:G10} at {values}"));
    }

    /// <summary>A search may step to where a hazard overflows or an event has no rate. That point is simply a bad one.</summary>
    public double At(Vector<double> point)
    {
        if (!point.ForAll(double.IsFinite))
            return double.NegativeInfinity;
        ParameterValues values = space.ValuesAt(point);
        try
        {
            double value = Read(values);
            if (double.IsFinite(value))
                return value;
            string cure =
                "Look for an overflow or the logarithm of zero, or narrow the parameters' ranges to where it is finite.";
            failures.Add(
                (point, new FitException(Say($"At {values.InFull()}, the log-likelihood is {value}. {cure}"), []))
            );
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            failures.Add((point, FitException.Threw(values, error)));
        }
        return double.NegativeInfinity;
    }

    public void ForgetFailures() => failures.Clear();

    /// <summary>Throws the nearest failure, if the function is still at its height where that begins, and not merely flat.</summary>
    public void RequireNotBlocked(Vector<double> point, double height)
    {
        if (failures.Count == 0)
            return;
        double Distance(Vector<double> other) => (other - point).PointwiseDivide(space.Sizes).InfinityNorm();
        Vector<double> bad = failures.MinBy(failure => Distance(failure.Point)).Point;
        Vector<double> good = point;
        Vector<double> away = (point - bad) * Math.Max(1, 0.1 / Distance(bad));
        for (int halving = 0; halving < 20; halving++)
        {
            Vector<double> middle = (good + bad) / 2;
            double value = At(middle);
            if (double.IsFinite(value) && value < height - Maximizer.LeastFall)
                return;
            (good, bad) = double.IsFinite(value) ? (middle, bad) : (good, middle);
        }
        FitException account = failures.Find(failure => ReferenceEquals(failure.Point, bad)).Account;
        if (At(point + away) < height - 1e-3 || At(good) > height + 1e-3)
            throw account;
    }

    private double Read(ParameterValues values)
    {
        cancellation.ThrowIfCancellationRequested();
        return logLikelihood(values);
    }
}
