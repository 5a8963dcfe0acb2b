using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using PopSim.Core.Randomness;
using PopSim.Core.Running;

namespace PopSim.Core.Inference;

internal sealed record FilterFitPlan(ParameterSpace Space, Func<ParameterValues, PassSettings, FilterResult> Filter)
{
    public int Replicates { get; init; } = 20;

    public int? Seed { get; init; }

    public int? Threads { get; init; }

    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}

/// <summary>One pass's estimate of the log-likelihood, and the work that it took.</summary>
internal readonly record struct NoisyHeight(double Height, long Work);

/// <summary>The log of the mean of several estimates of a likelihood, and the standard deviation of their logs.</summary>
internal readonly record struct MeanHeight(double Height, double StandardError, double Spread);

/// <summary>A filter's log-likelihood over the parameters. Each estimate is on fresh streams, which its number decides.</summary>
internal sealed class NoisySurface(FilterFitPlan plan, ulong key)
{
    private const double MostSpread = 2; // Beyond this, a mean of likelihoods rests on its few luckiest terms.

    private readonly int threads = RunDefaults.Threads(plan.Threads);
    private readonly CancellationToken cancellation = RunDefaults.Cancellation(plan.Cancellation);
    private readonly WarningLog warnings = new();
    private long estimates;

    public ParameterSpace Space => plan.Space;

    public Rng Rng { get; } = RngOf(~key);

    /// <summary>A search visits values that nobody foresaw, so a point that explodes past the most work is simply a bad one.</summary>
    public NoisyHeight[] Explore(Vector<double>[] points, long? mostWork) =>
        Array.ConvertAll(Passes(points, mostWork, false), pass => new NoisyHeight(
            pass?.LogLikelihood ?? double.NegativeInfinity,
            pass?.Work ?? 0
        ));

    /// <summary>From passes that had no part in choosing the point. The standard error is the jackknife's.</summary>
    public MeanHeight Measure(Vector<double> point)
    {
        FilterResult?[] passes = Passes([.. Enumerable.Repeat(point, plan.Replicates)], null, true);
        foreach (Warning warning in passes.SelectMany(pass => pass?.WarningsOfRuns ?? []))
            warnings.Add(warning);
        double[] logs = Array.ConvertAll(passes, pass => pass?.LogLikelihood ?? double.NegativeInfinity);
        double[] finite = Array.FindAll(logs, double.IsFinite);
        if (finite.Length < 2)
            throw new FitException(
                $"At {Space.ValuesAt(point).InFull()}, the filter collapsed in {logs.Length - finite.Length} of {logs.Length} passes. {FilterPass.Cure}",
                []
            );
        double[] leftOut = [.. logs.Select((_, own) => LogMean([.. logs[..own], .. logs[(own + 1)..]]))];
        double error = leftOut.PopulationStandardDeviation() * Math.Sqrt(logs.Length - 1);
        return new MeanHeight(LogMean(logs), error, finite.StandardDeviation());
    }

    /// <summary>What the measuring passes warned of, and whether these heights are too noisy to trust.</summary>
    public IReadOnlyList<string> WarningsAt(IEnumerable<MeanHeight> heights)
    {
        double spread = heights.Select(height => height.Spread).Median();
        if (spread > MostSpread)
            warnings.Add(
                "noisy filter",
                Say(
                    $"The filter's log-likelihood has a standard deviation of {spread:F1} between passes, so its mean is likely to be too low, by more than its standard error. Use about {Math.Ceiling(spread * spread):N0} times as many particles."
                )
            );
        return RunDefaults.PassOn(warnings);
    }

    private static double LogMean(double[] logs)
    {
        double largest = logs.Max();
        return largest + Math.Log(logs.Average(log => Math.Exp(log - largest)));
    }

    private static Rng RngOf(ulong key)
    {
        var rng = Rng.ForRekeying();
        rng.Rekey(Keys.Mix(key));
        return rng;
    }

    private FilterResult?[] Passes(Vector<double>[] points, long? mostWork, bool seeksClearedCounters)
    {
        long first = estimates;
        estimates += points.Length;
        var passes = new FilterResult?[points.Length];
        int threadsEach = Math.Max(1, threads / points.Length);
        Workers.Run(points.Length, threads, (_, i) =>
            passes[i] = Pass(
                points[i],
                new PassSettings(Keys.Derive(key, first + i), threadsEach, cancellation)
                {
                    MostWork = mostWork,
                    SeeksClearedCounters = seeksClearedCounters,
                }
            )
        );
        return passes;
    }

    private FilterResult? Pass(Vector<double> point, PassSettings pass)
    {
        cancellation.ThrowIfCancellationRequested();
        ParameterValues values = Space.ValuesAt(point);
        if (!Array.TrueForAll(Space.All, parameter => parameter.Holds(values[parameter.Name])))
            return null;
        try
        {
            return plan.Filter(values, pass);
        }
        catch (SimulationLimitException) when (pass.MostWork is not null)
        {
            return null;
        }
        catch (Exception error) when (!(error is OperationCanceledException && cancellation.IsCancellationRequested))
        {
            throw FitException.Threw(values, error);
        }
    }
}
