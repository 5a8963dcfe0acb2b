using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using PopSim.Core.Inference;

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
    private readonly (double RHat, double EffectiveSize)[] mixing;

    internal Posterior(ParameterSpace space, ChainSegment[][] chains, int seed, IReadOnlyList<string> warnings)
    {
        this.space = space;
        points = Array.ConvertAll(chains, chain =>
            chain.SelectMany(segment => segment.Points).Select(point => Vector<double>.Build.Dense(point)).ToArray()
        );
        Acceptance = Array
            .ConvertAll(chains, chain => (double)chain.Sum(segment => segment.Moves) / points[0].Length)
            .AsReadOnly();
        mixing = Array.ConvertAll(space.All, parameter => ChainMixing.Of(Chains(parameter.Name)));
        Seed = seed;
        Warnings = warnings;
    }

    /// <summary>The seed that repeats these draws.</summary>
    public int Seed { get; }

    /// <summary>The share of the kept steps in which each chain moved.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Acceptance { get; }

    /// <summary>Whether every parameter has an R-hat of at most 1.05 and 100 effective draws. If not, estimates and draws are refused.</summary>
    public bool HasMixed => Array.TrueForAll(mixing, IsGood);

    /// <summary>Whatever the runs warn of after the warm-up.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>The kept draws of one parameter, chain by chain, whether or not they have mixed.</summary>
    public double[][] Chains(string name) =>
        Array.ConvertAll(points, chain => Array.ConvertAll(chain, point => space.ValuesAt(point)[name]));

    /// <summary>One row for each parameter, with the central interval that holds the given share of its draws.</summary>
    public IReadOnlyList<PosteriorEstimate> Estimates(double level = 0.95)
    {
        double tail = (1 - Require.Level(level)) / 2;
        RequireMixed();
        return
        [
            .. from own in space.All.Zip(mixing)
            let draws = Chains(own.First.Name).SelectMany(chain => chain).ToArray()
            select new PosteriorEstimate
            {
                Name = own.First.Name,
                Mean = draws.Mean(),
                StandardDeviation = draws.StandardDeviation(),
                Lower = draws.Quantile(tail),
                Upper = draws.Quantile(1 - tail),
                RHat = own.Second.RHat,
                EffectiveSize = own.Second.EffectiveSize,
            },
        ];
    }

    /// <summary>Parameters for one replicate: one of the kept draws.</summary>
    public ParameterValues Draw(Rng rng)
    {
        RequireMixed();
        return space.ValuesAt(points[rng.Next(points.Length)][rng.Next(points[0].Length)]);
    }

    /// <summary>The chains, and the estimates or why there are none.</summary>
    public override string ToString() =>
        Say($"Posterior from {points.Length} chains of {points[0].Length:N0} draws")
        + (HasMixed ? Lines(Estimates()) : $". {WhyNotMixed()}");

    private static bool IsGood((double RHat, double EffectiveSize) own) =>
        own.RHat <= LargestRHat && own.EffectiveSize >= FewestEffective;

    private void RequireMixed()
    {
        if (!HasMixed)
            throw new InvalidOperationException(WhyNotMixed());
    }

    private string WhyNotMixed()
    {
        int poor = Array.FindIndex(mixing, own => !IsGood(own));
        return Say(
                $"The chains have not mixed: '{space.All[poor].Name}' has an R-hat of {mixing[poor].RHat:F3} and {mixing[poor].EffectiveSize:N0} effective draws, "
            )
            + Say(
                $"where at most {LargestRHat} and at least {FewestEffective} are needed. They accepted {Acceptance.Average():P0} of their steps. "
            )
            + "Raise the kept number of ParticleMcmc.steps. If that share is under a tenth, or a chain stays long at one value, use more particles.";
    }
}
