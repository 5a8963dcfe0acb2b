using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace PopSim;

/// <summary>One parameter of a <see cref="Posterior"/>.</summary>
public sealed class PosteriorEstimate
{
    internal PosteriorEstimate() { }

    /// <summary>The parameter's name.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The mean of its draws.</summary>
    public double Mean { get; internal init; }

    /// <summary>Their standard deviation.</summary>
    public double StandardDeviation { get; internal init; }

    /// <summary>The lower end of the central interval.</summary>
    public double Lower { get; internal init; }

    /// <summary>The upper end of the central interval.</summary>
    public double Upper { get; internal init; }

    /// <summary>The spread of all draws over that within each half of a chain. Near 1 once the chains agree.</summary>
    public double RHat { get; internal init; }

    /// <summary>The number of independent draws that they are worth.</summary>
    public double EffectiveSize { get; internal init; }

    /// <summary>Name, mean, interval and diagnostics.</summary>
    public override string ToString() =>
        Say($"{Name} = {Mean:G4} ({Lower:G4} to {Upper:G4}), R-hat {RHat:F3}, {EffectiveSize:N0} effective draws");
}

/// <summary>Draws of the parameters, given the observations.</summary>
public sealed class Posterior
{
    private const double LargestRHat = 1.05;
    private const double FewestEffective = 100;

    private readonly ParameterSpace space;
    private readonly Vector<double>[][] points;

    internal Posterior(ParameterSpace space, MarkovChain[] chains)
    {
        this.space = space;
        points = Array.ConvertAll(chains, chain => chain.Kept);
        Acceptance = Array.ConvertAll(chains, chain => chain.Acceptance).AsReadOnly();
        var warnings = new WarningLog();
        if (
            Estimates().FirstOrDefault(own => own.RHat > LargestRHat || own.EffectiveSize < FewestEffective) is { } poor
        )
            warnings.Add(
                "chains have not mixed",
                Say(
                    $"The chains have not mixed: {poor}. They accepted {Acceptance.Average():P0} of their steps. Run longer, or use more particles if that share is under a tenth."
                )
            );
        foreach (MarkovChain chain in chains)
            Array.ForEach(chain.Warnings.ToArray(), warnings.Add);
        Warnings = RunDefaults.PassOn(warnings);
    }

    /// <summary>The share of the kept steps in which each chain moved.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Acceptance { get; }

    /// <summary>An R-hat above 1.05, under 100 effective draws, and whatever the runs warn of after the warm-up.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The kept draws of one parameter, chain by chain.</summary>
    public double[][] Chains(string name) =>
        Array.ConvertAll(points, chain => Array.ConvertAll(chain, point => space.ValuesAt(point)[name]));

    /// <summary>One row for each parameter, with the central interval that holds the given share of its draws.</summary>
    public IReadOnlyList<PosteriorEstimate> Estimates(double level = 0.95)
    {
        double tail = (1 - Require.Level(level)) / 2;
        return
        [
            .. from parameter in space.All
            let chains = Chains(parameter.Name)
            let draws = chains.SelectMany(chain => chain).ToArray()
            let mixing = ChainMixing.Of(chains)
            select new PosteriorEstimate
            {
                Name = parameter.Name,
                Mean = draws.Mean(),
                StandardDeviation = draws.StandardDeviation(),
                Lower = draws.Quantile(tail),
                Upper = draws.Quantile(1 - tail),
                RHat = mixing.RHat,
                EffectiveSize = mixing.EffectiveSize,
            },
        ];
    }

    /// <summary>Parameters for one replicate: one of the kept draws.</summary>
    public ParameterValues Draw(Rng rng) => space.ValuesAt(points[rng.Next(points.Length)][rng.Next(points[0].Length)]);

    /// <summary>The chains and the estimates.</summary>
    public override string ToString() =>
        Say($"Posterior from {points.Length} chains of {points[0].Length:N0} draws") + Lines(Estimates());
}
