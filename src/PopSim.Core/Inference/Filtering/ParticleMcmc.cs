namespace PopSim;

/// <summary>Particle marginal Metropolis–Hastings, ready to run. Immutable: each method returns a new sampler.</summary>
public sealed class ParticleMcmc
{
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
        FilterResult Estimate(ParameterValues values, ulong key, int threads, CancellationToken cancellation) =>
            FilterPass.Run(
                filterOf(values).Plan with
                {
                    Threads = threads,
                    Tracked = [],
                    Progress = null,
                    Cancellation = cancellation,
                },
                key,
                warns: false
            );
        return new ParticleMcmc(new ChainPlan(new ParameterSpace(parameters), Require.Given(logPrior), Estimate));
    }

    /// <summary>The number of chains; by default 4.</summary>
    public ParticleMcmc WithChains(int chains) =>
        new(plan with { Chains = Require.AtLeast(1, chains, "The number of chains") });

    /// <summary>The steps of each chain: those that tune its proposals and are thrown away, and those kept. By default 500 and 1,000.</summary>
    public ParticleMcmc WithSteps(int warmUp, int kept) =>
        new(
            plan with
            {
                WarmUp = Require.AtLeast(0, warmUp, "The number of steps of warm-up"),
                Kept = Require.AtLeast(8, kept, "The number of steps kept"),
            }
        );

    /// <summary>Fixes the result.</summary>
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

    /// <summary>Runs the chains, each from its own point near the parameters' starts.</summary>
    public Posterior Run()
    {
        int seed = plan.Seed ?? ReplicateScope.DrawSeed();
        int threads = RunDefaults.Threads(plan.Threads);
        IProgress<double>? progress = RunDefaults.Progress(plan.Progress);
        ChainPlan complete = plan with { Cancellation = RunDefaults.Cancellation(plan.Cancellation) };
        var gate = new Lock();
        double done = 0;
        void CountStep()
        {
            lock (gate)
                progress?.Report(++done / plan.Chains / (plan.WarmUp + plan.Kept));
        }
        var chains = new MarkovChain[plan.Chains];
        Workers.Run(plan.Chains, threads, (_, number) =>
        {
            chains[number] = new MarkovChain(
                complete,
                Keys.Derive(Keys.Derive(Keys.Of("chains"), seed), number),
                Math.Max(1, threads / plan.Chains)
            );
            chains[number].Run(CountStep);
        });
        return new Posterior(plan.Space, chains);
    }

    /// <summary>The chains and their lengths.</summary>
    public override string ToString() =>
        Say($"{plan.Chains} chains of {plan.WarmUp:N0} and {plan.Kept:N0} steps, not yet run");
}

/// <summary><c>Filter</c> is given the values, a key for its streams, and a number of threads.</summary>
internal sealed record ChainPlan(
    ParameterSpace Space,
    Func<ParameterValues, double> LogPrior,
    Func<ParameterValues, ulong, int, CancellationToken, FilterResult> Filter
)
{
    public int Chains { get; init; } = 4;

    public int WarmUp { get; init; } = 500;

    public int Kept { get; init; } = 1000;

    public int? Seed { get; init; }

    public int? Threads { get; init; }

    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }
}
