using PopSim.Core.Inference;

namespace PopSim;

/// <summary>Particle marginal Metropolis–Hastings, ready to run. Immutable: each method returns a new sampler.</summary>
public sealed class ParticleMcmc
{
    private const int MostChains = 10_000;
    private const int MostSteps = 10_000_000;

    private readonly ChainPlan plan;

    private ParticleMcmc(ChainPlan plan) => this.plan = plan;

    /// <summary>Samples the parameters of a filter, under a prior whose log-density is given on their own scales.</summary>
    public static ParticleMcmc Create<TView>(
        IEnumerable<Parameter> parameters,
        Func<ParameterValues, double> logPrior,
        Func<ParameterValues, ParticleFilter<TView>> filterOf
    )
    {
        Require.Given(filterOf);

        // A filter's own seed is passed over, since each likelihood must be a fresh estimate.
        FilterResult Estimate(ParameterValues values, PassSettings pass) =>
            FilterPass.Run(filterOf(values).Plan with { Tracked = [], Progress = null }, pass, warns: false);
        return new ParticleMcmc(new ChainPlan(new ParameterSpace(parameters), Require.Given(logPrior), Estimate));
    }

    /// <summary>The number of chains; by default 4.</summary>
    public ParticleMcmc WithChains(int chains) =>
        new(plan with { Chains = Require.AtLeast(1, chains, "The number of chains") });

    /// <summary>The steps of each chain: those that explore, tune its proposals and are thrown away, and those kept. By default 500 and 1,000.</summary>
    public ParticleMcmc WithSteps(int warmUp, int kept) =>
        new(
            plan with
            {
                WarmUp = Require.AtLeast(0, warmUp, "The number of steps of warm-up"),
                Kept = Require.AtLeast(8, kept, "The number of steps kept"),
            }
        );

    /// <summary>Fixes the result. Without a seed, a run takes its checkpoint's, or draws one and reports it.</summary>
    public ParticleMcmc WithSeed(int seed) => new(plan with { Seed = seed });

    /// <summary>The most threads to use; by default, all cores. It never changes the result.</summary>
    public ParticleMcmc WithThreads(int threads) =>
        new(plan with { Threads = Require.AtLeast(1, threads, "The number of threads") });

    /// <summary>Reports the share of the steps done, on the chains' own threads.</summary>
    public ParticleMcmc WithProgress(IProgress<double> progress) =>
        new(plan with { Progress = Require.Given(progress) });

    /// <summary>Lets the token end the run with an <see cref="OperationCanceledException"/>.</summary>
    public ParticleMcmc WithCancellation(CancellationToken cancellation) =>
        new(plan with { Cancellation = cancellation });

    /// <summary>
    /// Appends every 25 steps of each chain to a file, and goes on from what it already holds, to the result of an unbroken
    /// run. Some saved steps are run again, and a file of another job is refused.
    /// </summary>
    public ParticleMcmc WithCheckpoint(string path) => new(plan with { Checkpoint = Require.Given(path) });

    /// <summary>Runs the chains, from points across the parameters' ranges.</summary>
    public Posterior Run()
    {
        ChainRun run = Prepare(defaultThreads: null);
        return run.Conclude(run.AsEnsemble().Run());
    }

    /// <summary>The chains and their lengths.</summary>
    public override string ToString() =>
        Say($"{plan.Chains} chains of {plan.WarmUp:N0} and {plan.Kept:N0} steps, not yet run");

    internal ChainRun Prepare(int? defaultThreads)
    {
        double steps = plan.Chains * ((double)plan.WarmUp + plan.Kept);
        if (plan.Chains > MostChains || steps > MostSteps)
            throw new ArgumentException(
                Say(
                    $"{plan.Chains:N0} chains would take {steps:N0} steps in all. Use at most {MostChains:N0} chains and {MostSteps:N0} steps."
                )
            );
        return new ChainRun(plan with { Threads = plan.Threads ?? defaultThreads });
    }
}
