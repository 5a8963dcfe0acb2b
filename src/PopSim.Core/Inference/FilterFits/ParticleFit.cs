using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Inference;
using PopSim.Core.Randomness;
using PopSim.Core.Running;

namespace PopSim;

/// <summary>A search for the parameters at which a filter's likelihood is highest, ready to run. Immutable: each method returns a new one.</summary>
public sealed class ParticleFit
{
    private const int MostReplicates = 10_000;
    private const int Window = 8; // Long, since a ridge may rise by less in a round than the noise.

    private readonly FilterFitPlan plan;

    private ParticleFit(FilterFitPlan plan) => this.plan = plan;

    /// <summary>Fits the parameters of a filter. The function is called on several threads at once.</summary>
    public static ParticleFit Create<TView>(
        IEnumerable<Parameter> parameters,
        Func<ParameterValues, ParticleFilter<TView>> filterOf
    )
    {
        Require.Given(filterOf);

        // A filter's own seed is passed over, since each likelihood must be a fresh estimate.
        FilterResult Estimate(ParameterValues values, PassSettings pass) =>
            FilterPass.Run(filterOf(values).Plan with { Tracked = [], Progress = null }, pass, warns: false);
        return new ParticleFit(new FilterFitPlan(new ParameterSpace(parameters), Estimate));
    }

    /// <summary>The number of fresh passes behind each log-likelihood that is reported; by default 20, and from 5 to 10,000.</summary>
    public ParticleFit WithReplicates(int count) =>
        count > MostReplicates
            ? throw new ArgumentException(
                Say(
                    $"The number of replicates is {count:N0}. Give at most {MostReplicates:N0}, and use more particles."
                )
            )
            : new(plan with { Replicates = Require.AtLeast(5, count, "The number of replicates") });

    /// <summary>Fixes the result, and its profiles.</summary>
    public ParticleFit WithSeed(int seed) => new(plan with { Seed = seed });

    /// <summary>The most threads to use; by default, all cores. It never changes the result.</summary>
    public ParticleFit WithThreads(int threads) =>
        new(plan with { Threads = Require.AtLeast(1, threads, "The number of threads") });

    /// <summary>Reports a guess at the share done, of the fit and then of each profile.</summary>
    public ParticleFit WithProgress(IProgress<double> progress) =>
        new(plan with { Progress = Require.Given(progress) });

    /// <summary>Lets the token end the fit, or a profile, with an <see cref="OperationCanceledException"/>.</summary>
    public ParticleFit WithCancellation(CancellationToken cancellation) =>
        new(plan with { Cancellation = cancellation });

    /// <summary>Searches from across the parameters' ranges, and then estimates the log-likelihood afresh.</summary>
    public ParticleFitResult Run()
    {
        int seed = RunDefaults.Seed(plan.Seed, "fit");
        ulong key = Keys.Derive(Keys.Of("fit"), seed);
        var surface = new NoisySurface(plan, key);
        IProgress<double>? progress = RunDefaults.Progress(plan.Progress);
        double rounds = 0;
        var search = new CloudSearch(surface, Window, () =>
            progress?.Report(0.99 * (1 - Math.Exp(-++rounds / (2 * Window))))
        );
        Cloud shape = search.Climb(search.Survey());
        if (IsBelowStart(surface, shape.Centre))
            shape = search.Climb(Cloud.Around(plan.Space.Start, 0.1 * plan.Space.Sizes));
        Vector<double> top = search.Cool(shape);
        MeanHeight height = surface.Measure(top);
        progress?.Report(1);
        return new ParticleFitResult(plan, key, shape with { Centre = top }, height, surface.WarningsAt([height]))
        {
            Seed = seed,
        };
    }

    /// <summary>The parameters' names.</summary>
    public override string ToString() =>
        $"Fit of {Quoted(plan.Space.All.Select(parameter => parameter.Name))} by a filter, not yet run";

    // The survey may have drawn the cloud away from a narrow peak at the user's start.
    private static bool IsBelowStart(NoisySurface surface, Vector<double> point)
    {
        double Median(Vector<double> at) =>
            surface.Explore([.. Enumerable.Repeat(at, 5)], null).Select(own => own.Height).Order().ElementAt(2);
        return Median(point) + 2 < Median(surface.Space.Start);
    }
}
