using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Randomness;

namespace PopSim.Core.Inference;

/// <summary>A point, with the estimate of the log-posterior that was drawn there and the filter's work for it.</summary>
internal sealed record ChainState(Vector<double> Point, double Height, long Work);

/// <summary>Estimates the log-posterior for one segment of a walk, each time on fresh streams.</summary>
internal sealed class ChainTarget(ChainPlan plan, ulong key, int threads)
{
    private long estimates;

    /// <summary>What the particles' runs warned of, apart from those that only explored.</summary>
    public WarningLog Warnings { get; } = new();

    /// <summary>At the user's own start, where any error in the model comes out as it is.</summary>
    public ChainState AtStart() => Estimate(plan.Space.Start, NextPass() with { SeeksClearedCounters = true }, null);

    public ChainState At(Vector<double> point)
    {
        try
        {
            return Estimate(point, NextPass(), Warnings);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            throw FitException.Threw(plan.Space.ValuesAt(point), error);
        }
    }

    /// <summary>
    /// For the warm-up, which visits values that nobody foresaw. A point is simply a bad one if the model fails there, or
    /// explodes to many times the work of the point that it was reached from.
    /// </summary>
    public ChainState Explore(Vector<double> point, long? workBefore)
    {
        try
        {
            return Estimate(point, NextPass() with { MostWork = 20_000 + (10 * workBefore) }, null);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return new ChainState(point, double.NegativeInfinity, 0);
        }
    }

    private PassSettings NextPass() => new(Keys.Derive(key, estimates++), threads, plan.Cancellation);

    private ChainState Estimate(Vector<double> point, PassSettings pass, WarningLog? warnings)
    {
        plan.Cancellation.ThrowIfCancellationRequested();
        ParameterValues values = plan.Space.ValuesAt(point);
        double prior = plan.LogPrior(values);
        if (!(prior < double.PositiveInfinity))
            throw new ArgumentException(
                Say($"The log-density of the prior is {prior} at {values}. Give a finite number, or minus infinity.")
            );
        if (prior == double.NegativeInfinity)
            return new ChainState(point, prior, 0);
        FilterResult filtered = plan.Filter(values, pass);
        foreach (Warning warning in filtered.WarningsOfRuns)
            warnings?.Add(warning);
        double height = prior + plan.Space.SlopesAt(point).PointwiseLog().Sum() + filtered.LogLikelihood;
        return new ChainState(point, height, filtered.Work);
    }
}
