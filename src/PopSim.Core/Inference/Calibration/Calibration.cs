using PopSim.Core.Ensembles;
using PopSim.Core.Inference;
using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>Priors, a likelihood and settings, ready to run. Immutable: each method returns a new calibration.</summary>
public sealed class Calibration
{
    private const int FewestDraws = 100;
    private const int MostParameters = 50;

    private Calibration(CalibrationPlan plan) => Plan = plan;

    internal CalibrationPlan Plan { get; }

    /// <summary>
    /// Calibrates a model to targets. The function gives one output for each, in their order, by solving or simulating.
    /// It is called on several threads at once, and its simulations need no seed.
    /// </summary>
    public static Calibration Create(
        IEnumerable<Prior> priors,
        IEnumerable<Target> targets,
        Func<ParameterValues, IEnumerable<double>> outputs
    ) =>
        new(
            new CalibrationPlan(
                Listed(priors),
                Listed(targets, target => target.Name, "targets"),
                Require.Given(outputs)
            )
        );

    /// <summary>Calibrates to any log-likelihood, or to the logarithm of an unbiased estimate of a likelihood, such as a filter's.</summary>
    public static Calibration FromLogLikelihood(IEnumerable<Prior> priors, Func<ParameterValues, double> logLikelihood)
    {
        Require.Given(logLikelihood);
        return new(new CalibrationPlan(Listed(priors), [], values => [logLikelihood(values)]));
    }

    /// <summary>The size of the population, and so of the posterior sample; by default 1,000, and at least 100.</summary>
    public Calibration WithDraws(int count)
    {
        Require.AtLeast(FewestDraws, count, "The number of draws");
        double bytesEach = 1000 + (64.0 * (Plan.Priors.Length + Plan.Targets.Length));
        Sizes.RequireRoom(count, bytesEach, "draws", "Ask for fewer.");
        return With(Plan.Settings with { Count = count });
    }

    /// <summary>Fixes the result. Without a seed, a run takes its checkpoint's, or draws one and reports it.</summary>
    public Calibration WithSeed(int seed) => With(Plan.Settings with { Seed = seed });

    /// <summary>The most calls to make at once; by default, one for each core. It never changes the result.</summary>
    public Calibration WithThreads(int threads) =>
        With(Plan.Settings with { Threads = Require.AtLeast(1, threads, "The number of threads") });

    /// <summary>Reports an estimate of the share done, in place of the bar on a terminal.</summary>
    public Calibration WithProgress(IProgress<double> progress) =>
        With(Plan.Settings with { Progress = Require.Given(progress) });

    /// <summary>Lets the token end the work with an <see cref="OperationCanceledException"/>.</summary>
    public Calibration WithCancellation(CancellationToken cancellation) =>
        With(Plan.Settings with { Cancellation = cancellation });

    /// <summary>Saves each call's result in a folder, from which the same calibration resumes. Another one is refused.</summary>
    public Calibration WithCheckpoint(string folder)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(folder);
        return With(Plan.Settings with { Checkpoint = folder });
    }

    /// <summary>Takes draws from the priors to the posterior. A <see cref="FitException"/> says why, if that cannot be done.</summary>
    public CalibrationResult Run() => Run((_, ensemble) => ensemble.Run());

    /// <summary>The sizes.</summary>
    public override string ToString() =>
        Say($"Calibration of {Plan.Priors.Length} parameters by {Plan.Draws:N0} draws, not yet run");

    internal CalibrationResult Run(RoundRunner runner)
    {
        using var rounds = new Rounds(Plan, runner);
        return new Tempering(Plan, rounds).Run();
    }

    private static Prior[] Listed(IEnumerable<Prior> priors)
    {
        Prior[] all = Listed(priors, prior => prior.Name, "priors");
        return all.Length <= MostParameters
            ? all
            : throw new ArgumentException(
                Say(
                    $"{all.Length:N0} priors pass the limit of {MostParameters}. Fix some parameters, or let a curve stand for several."
                )
            );
    }

    private static TItem[] Listed<TItem>(IEnumerable<TItem> items, Func<TItem, string> nameOf, string what)
    {
        TItem[] all = [.. Require.Given(items, what)];
        Require.AtLeast(1, all.Length, $"The number of {what}");
        return all.CountBy(nameOf).FirstOrDefault(name => name.Value > 1).Key is { } repeated
            ? throw new ArgumentException($"Two {what} are called '{repeated}'. Give each its own name.")
            : all;
    }

    private Calibration With(EnsembleSettings settings) => new(Plan with { Settings = settings });
}
