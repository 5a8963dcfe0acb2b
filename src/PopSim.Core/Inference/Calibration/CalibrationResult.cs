using System.Diagnostics;
using MathNet.Numerics.Statistics;
using PopSim.Core.Inference;
using PopSim.Core.Running;

namespace PopSim;

/// <summary>A calibration's posterior, as draws of equal weight. There is one only if the calibration converged.</summary>
public sealed class CalibrationResult
{
    private const double SurprisingResidual = 4;

    private readonly Target[] targets;
    private readonly Evaluation[] calls;

    internal CalibrationResult(CalibrationPlan plan, Evaluation[] draws, SimulationNoise noise, Rounds rounds)
    {
        Priors = plan.Priors.AsReadOnly();
        targets = plan.Targets;
        calls = noise.Fresh;
        Draws = Array.ConvertAll(draws, draw => plan.Named(draw.Values)).AsReadOnly();
        NoiseShare = noise.Share;
        LogLikelihoodNoise = noise.OfLogLikelihood;
        Seed = rounds.Seed;
        Evaluations = rounds.Evaluations;
        if (
            Targets().MaxBy(fit => Math.Abs(fit.Residual)) is { } worst
            && Math.Abs(worst.Residual) > SurprisingResidual
        )
            rounds.Warnings.Add(
                "target missed",
                Say(
                    $"The posterior misses the target '{worst.Name}' by {Math.Abs(worst.Residual):F1} standard errors, so it conflicts "
                )
                    + "with the priors or with other targets. Check its error, and whether the model can meet them all at once."
            );
        Warnings = RunDefaults.PassOn(rounds.Warnings);
    }

    /// <summary>The priors, in the order given.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<Prior> Priors { get; }

    /// <summary>All the draws.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<ParameterValues> Draws { get; }

    /// <summary>The logarithm of the likelihood's mean over the priors. Its difference between two models is their log Bayes factor.</summary>
    public double LogEvidence { get; internal init; }

    /// <summary>The Monte Carlo standard error of <see cref="LogEvidence"/>.</summary>
    public double LogEvidenceError { get; internal init; }

    /// <summary>
    /// The share of the posterior's variance that comes from noise in the outputs, in the direction where it is largest. It is
    /// 0 for solved outputs, and for a log-likelihood, which is taken to be unbiased. Above a half, a calibration is refused.
    /// </summary>
    public double NoiseShare { get; }

    /// <summary>The standard deviation of the log-likelihood between calls at one draw. Above 2, a calibration is refused.</summary>
    public double LogLikelihoodNoise { get; }

    /// <summary>The seed that repeats the calibration.</summary>
    public int Seed { get; }

    /// <summary>The number of powers of the likelihood that lay on the way from the priors.</summary>
    public int Stages { get; internal init; }

    /// <summary>The number of points that were tried.</summary>
    public int Evaluations { get; }

    /// <summary>A target that the posterior misses, and the first warning of each kind from the runs inside the function.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Parameters for one replicate: one of the draws.</summary>
    public ParameterValues Draw(Rng rng) => Draws[Require.Given(rng).Next(Draws.Count)];

    /// <summary>One parameter's value in each draw.</summary>
    public double[] Values(string name) => [.. Draws.Select(draw => draw[name])];

    /// <summary>The draws as tidy rows, with one for each parameter of each draw.</summary>
    public IReadOnlyList<ParameterRow> Rows() =>
        [
            .. Draws.SelectMany(
                (draw, index) => Priors.Select(prior => new ParameterRow(index, prior.Name, draw[prior.Name]))
            ),
        ];

    /// <summary>One row for each parameter, with the central interval that holds the given share of its draws.</summary>
    public IReadOnlyList<CalibratedParameter> Estimates(double level = 0.95)
    {
        double tail = (1 - Require.Level(level)) / 2;
        return
        [
            .. from prior in Priors
            let values = Values(prior.Name)
            select new CalibratedParameter
            {
                Name = prior.Name,
                Mean = values.Mean(),
                StandardDeviation = values.StandardDeviation(),
                Median = values.Median(),
                Lower = values.Quantile(tail),
                Upper = values.Quantile(1 - tail),
            },
        ];
    }

    /// <summary>Pearson's correlation of two parameters over the draws.</summary>
    public double Correlation(string first, string second) =>
        MathNet.Numerics.Statistics.Correlation.Pearson(Values(first), Values(second));

    /// <summary>One row for each pair of parameters.</summary>
    public IReadOnlyList<ParameterCorrelation> Correlations() =>
        [
            .. from first in Priors.Index()
            from second in Priors.Skip(first.Index + 1)
            select new ParameterCorrelation(first.Item.Name, second.Name, Correlation(first.Item.Name, second.Name)),
        ];

    /// <summary>Each target beside the posterior's outputs and their central interval. A log-likelihood has none.</summary>
    public IReadOnlyList<TargetFit> Targets(double level = 0.95)
    {
        double tail = (1 - Require.Level(level)) / 2;
        return
        [
            .. from own in targets.Index()
            let outputs = Array.ConvertAll(calls, call => call.Outputs[own.Index])
            select new TargetFit
            {
                Name = own.Item.Name,
                Observed = own.Item.Value,
                StandardError = own.Item.StandardError,
                Mean = outputs.Mean(),
                Lower = outputs.Quantile(tail),
                Upper = outputs.Quantile(1 - tail),
                Residual = own.Item.Residual(outputs.Mean()),
            },
        ];
    }

    /// <summary>The evidence, any noise, and the estimates.</summary>
    public override string ToString() =>
        Say($"Posterior of {Draws.Count:N0} draws from {Evaluations:N0} evaluations, with seed {Seed}. ")
        + Say($"The log evidence is {LogEvidence:F2} ± {LogEvidenceError:F2}")
        + (NoiseShare > 0 ? Say($". Simulation noise is {100 * NoiseShare:F0}% of the variance") : "")
        + (LogLikelihoodNoise > 0 ? Say($". The log-likelihood's noise is {LogLikelihoodNoise:G2}") : "")
        + Lines(Estimates());
}
