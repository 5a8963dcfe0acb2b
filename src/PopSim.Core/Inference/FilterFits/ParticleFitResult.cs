using System.Diagnostics;
using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Inference;
using PopSim.Core.Randomness;
using PopSim.Core.Running;

namespace PopSim;

/// <summary>The parameters at which a filter's likelihood is highest.</summary>
public sealed class ParticleFitResult
{
    private const int FewestValues = 8;
    private const int MostValues = 1000;
    private const int Window = 3; // Short, since each search starts near its end.

    private readonly FilterFitPlan plan;
    private readonly ulong key;
    private readonly Cloud shape;

    internal ParticleFitResult(
        FilterFitPlan plan,
        ulong key,
        Cloud shape,
        MeanHeight height,
        IReadOnlyList<string> warnings
    )
    {
        this.plan = plan;
        this.key = key;
        this.shape = shape;
        LogLikelihood = height.Height;
        StandardError = height.StandardError;
        Warnings = warnings;
    }

    /// <summary>The estimates.</summary>
    public ParameterValues Values => plan.Space.ValuesAt(shape.Centre);

    /// <summary>The seed that repeats this fit, and its profiles.</summary>
    public int Seed { get; internal init; }

    /// <summary>The log of the mean likelihood of fresh passes at the estimates, which had no part in the search.</summary>
    public double LogLikelihood { get; }

    /// <summary>The Monte Carlo standard error of that log-likelihood.</summary>
    public double StandardError { get; }

    /// <summary>A filter that is too noisy, and whatever the runs at the estimates warn of.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings { get; }

    /// <summary>Fits the other parameters with this one held at each of 8 to 1,000 increasing values, which lie strictly within its range.</summary>
    public ParticleProfile Profile(string name, IEnumerable<double> values)
    {
        int index = Values.IndexOf(name);
        Parameter held = plan.Space.All[index];
        double[] all = Checked(held, values);
        var surface = new NoisySurface(plan, Keys.Derive(key + Keys.Of("profile"), index));
        IProgress<double>? progress = RunDefaults.Progress(plan.Progress);
        var search = new CloudSearch(surface, Window, () => { });
        var heights = new MeanHeight[all.Length];
        var tops = new Vector<double>[all.Length];

        // Each search starts from the nearest that has ended, so that the profile follows a bent ridge.
        List<Vector<double>> ended = [shape.Centre];
        double[] onLine = Array.ConvertAll(all, held.OnLine);
        foreach ((int row, double at) in onLine.Index().OrderBy(own => Math.Abs(own.Item - shape.Centre[index])))
        {
            Vector<double> nearest = ended.MinBy(point => Math.Abs(point[index] - at))!;
            Cloud others = (shape with { Centre = nearest }).Given(index, at);
            tops[row] = others.Dimensions == 0 ? others.Centre : search.Cool(search.Climb(others));
            heights[row] = surface.Measure(tops[row]);
            ended.Add(tops[row]);
            progress?.Report((ended.Count - 1.0) / all.Length);
        }
        ParameterValues[] fitted = Array.ConvertAll(tops, plan.Space.ValuesAt);
        return new ParticleProfile(held, all, heights, fitted, surface.WarningsAt(heights));
    }

    /// <summary>The log-likelihood, its standard error and the estimates.</summary>
    public override string ToString() => Say($"Log-likelihood {LogLikelihood:F2} ± {StandardError:F2} at {Values}");

    private static double[] Checked(Parameter held, IEnumerable<double> values)
    {
        double[] all = Require.Increasing(values, "The values of a profile");
        if (all.Length is < FewestValues or > MostValues)
            throw new ArgumentException(
                Say(
                    $"The profile has {all.Length:N0} values. Give from {FewestValues} to {MostValues:N0}, so that a curve can be drawn through their noise."
                )
            );
        if (!held.Holds(all[0]) || !held.Holds(all[^1]))
            throw new ArgumentException(
                Say(
                    $"The profile of '{held.Name}' runs from {all[0]} to {all[^1]}. Give values strictly between {held.Low} and {held.High}."
                )
            );
        return all;
    }
}
