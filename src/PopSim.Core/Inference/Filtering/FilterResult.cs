using System.Diagnostics;
using PopSim.Core.Inference;

namespace PopSim;

/// <summary>What a filter made of one observation.</summary>
public sealed class FilterStep
{
    internal FilterStep(double date, double logLikelihood, double effectiveSize)
    {
        Date = date;
        LogLikelihood = logLikelihood;
        EffectiveSize = effectiveSize;
    }

    /// <summary>The date of the observation.</summary>
    public double Date { get; }

    /// <summary>Its log-likelihood, given the earlier ones.</summary>
    public double LogLikelihood { get; }

    /// <summary>The number of equal weights that the particles' weights were worth.</summary>
    public double EffectiveSize { get; }

    /// <summary>Date, log-likelihood and effective size.</summary>
    public override string ToString() =>
        Say($"{Date}: {LogLikelihood:F3}, from {EffectiveSize:N0} effective particles");
}

/// <summary>One pass of a particle filter.</summary>
public sealed class FilterResult
{
    private readonly Dictionary<string, List<double[]>> samples;

    internal FilterResult(
        FilterStep[] steps,
        Dictionary<string, List<double[]>> samples,
        IReadOnlyList<string> warnings
    )
    {
        Steps = steps.AsReadOnly();
        this.samples = samples;
        Warnings = warnings;
    }

    /// <summary>The logarithm of an unbiased estimate of the likelihood. Minus infinity if the filter collapsed.</summary>
    public double LogLikelihood => Steps.Sum(step => step.LogLikelihood);

    /// <summary>Whether no particle could have given some observation. The steps then end with that one.</summary>
    public bool Collapsed => Steps[^1].EffectiveSize == 0;

    /// <summary>One row for each observation.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<FilterStep> Steps { get; }

    /// <summary>A collapse or a near one, and whatever the runs warn of.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The names of the tracked figures.</summary>
    public IReadOnlyList<string> Tracked => [.. samples.Keys];

    /// <summary>The seed that repeats this pass, and a forecast from it.</summary>
    public int Seed { get; internal init; }

    internal Warning[] WarningsOfRuns { get; init; } = [];

    /// <inheritdoc cref="Swarm{TView}.Work"/>
    internal long Work { get; init; }

    /// <summary>
    /// The range that holds the given share of a tracked figure at each date, given the observations up to that date.
    /// It is refused if fewer than 5 effective particles were left at any date.
    /// </summary>
    public IReadOnlyList<QuantileBand> Bands(string name, double share = 0.9)
    {
        if (!samples.TryGetValue(name, out List<double[]>? byDate))
            throw new ArgumentException(
                $"No figure '{name}' was tracked. Choose one of {Quoted(samples.Keys)}, or add it with ParticleFilter.track."
            );
        RequireEnoughParticles("bands");
        return
        [
            .. byDate.Zip(Steps, (sample, step) =>
                Summary.Bands(sample.Select(value => new[] { value }), share, [step.Date])[0]
            ),
        ];
    }

    /// <summary>The log-likelihood and the smallest effective size.</summary>
    public override string ToString() =>
        Collapsed
            ? Say($"The filter collapsed at {Steps[^1].Date}")
            : Say(
                $"Log-likelihood {LogLikelihood:F2} of {Steps.Count} observations, with {Steps.Min(step => step.EffectiveSize):N0} effective particles at the least"
            );

    internal void RequireEnoughParticles(string wanted)
    {
        if (Steps.FirstOrDefault(step => step.EffectiveSize < FilterPass.FewestEffective) is { } thin)
            throw new InvalidOperationException(
                Say(
                    $"The filter had {thin.EffectiveSize:F1} effective particles at {thin.Date}, too few to give {wanted}. {FilterPass.Cure}"
                )
            );
    }
}
