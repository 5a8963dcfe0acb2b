using PopSim.Core.Inference;
using PopSim.Core.Randomness;
using PopSim.Core.Running;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim;

/// <summary>
/// The chance that a score reaches a level by a simulation's horizon, ready to be estimated by splitting. Immutable: each
/// method returns a new one. The seed, threads, progress and cancellation are the simulation's until they are set here.
/// </summary>
public sealed class RareEvent
{
    private const int FewestParticles = 10;
    private const int FewestReplicates = 20;
    private const int MostReplicates = 1_000_000;
    private const int LeastBytesOfParticle = 1000;

    private readonly SplittingPlan plan;

    private RareEvent(SplittingPlan plan) => this.plan = plan;

    /// <summary>The event that a score of the counts is ever at or above the level. It is read whenever a stopping rule would be.</summary>
    public static RareEvent Create(CountSimulation simulation, Func<CountView, double> score, double level) =>
        Create(Trial.Of(Require.Given(simulation), Require.Given(score)), level, simulation.Settings);

    /// <summary>The same for a score of the census of individuals.</summary>
    public static RareEvent Create<T>(Simulation<T> simulation, Func<Census<T>, double> score, double level) =>
        Create(Trial.Of(Require.Given(simulation), Require.Given(score)), level, simulation.Settings);

    /// <summary>The runs that try for each level in one replicate; by default 1,000, and at least 10.</summary>
    public RareEvent WithParticles(int particles) =>
        new(plan with { Particles = Require.AtLeast(FewestParticles, particles, "The number of particles") });

    /// <summary>The independent estimates, whose spread gives the interval; by default 50, and from 20 to a million.</summary>
    public RareEvent WithReplicates(int replicates) =>
        replicates <= MostReplicates
            ? new(plan with { Replicates = Require.AtLeast(FewestReplicates, replicates, "The number of replicates") })
            : throw new ArgumentException(
                Say($"{replicates:N0} replicates are too many. Use at most {MostReplicates:N0}, with more particles.")
            );

    /// <summary>Fixes the result.</summary>
    public RareEvent WithSeed(int seed) => With(plan.Settings with { Seed = seed });

    /// <summary>The most threads to use; by default, all cores. It never changes the result.</summary>
    public RareEvent WithThreads(int threads) =>
        With(plan.Settings with { Threads = Require.AtLeast(1, threads, "The number of threads") });

    /// <summary>Reports the share of the replicates done, in place of the bar on a terminal.</summary>
    public RareEvent WithProgress(IProgress<double> progress) =>
        With(plan.Settings with { Progress = Require.Given(progress) });

    /// <summary>Lets the token end the work with an <see cref="OperationCanceledException"/>.</summary>
    public RareEvent WithCancellation(CancellationToken cancellation) =>
        With(plan.Settings with { Cancellation = cancellation });

    /// <summary>Finds the levels in a pilot, and then runs the replicates.</summary>
    public RareEventResult Run()
    {
        int threads = RunDefaults.Threads(plan.Settings.Threads);
        long bytesEach = (long)LeastBytesOfParticle * Math.Min(threads, plan.Replicates);
        Sizes.RequireRoom(plan.Particles, bytesEach, "particles", "Use fewer, and more replicates.");
        int seed = RunDefaults.Seed(plan.Settings.Seed, "splitting");
        ulong key = Keys.Derive(Keys.Of("splitting"), seed);
        CancellationToken cancellation = RunDefaults.Cancellation(plan.Settings.Cancellation);
        IProgress<double>? progress = RunDefaults.Progress(plan.Settings.Progress);
        Ascent AscentOf(int number) => new(plan.Source, plan.Particles, Keys.Derive(key, number), cancellation);

        double[] levels = AscentOf(0).FindLevels(plan.Level);
        var replicates = new (double Estimate, Warning[] Warnings)[plan.Replicates];
        var gate = new Lock();
        double done = 0;
        progress?.Report(0);
        Workers.Run(plan.Replicates, threads, (_, number) =>
        {
            Ascent ascent = AscentOf(number + 1);
            replicates[number] = (ascent.Climb(levels), ascent.Warnings.ToArray());
            lock (gate)
                progress?.Report(++done / plan.Replicates);
        });

        var warnings = new WarningLog();
        foreach (Warning warning in replicates.SelectMany(replicate => replicate.Warnings))
            warnings.Add(warning);
        double[] estimates = Array.ConvertAll(replicates, replicate => replicate.Estimate);
        return new RareEventResult(seed, levels, estimates, RunDefaults.PassOn(warnings));
    }

    /// <summary>The level and the effort.</summary>
    public override string ToString() =>
        Say(
            $"Chance of reaching {plan.Level}, by {plan.Replicates:N0} replicates of {plan.Particles:N0} particles, not yet run"
        );

    private static RareEvent Create(TrialSource source, double level, RunSettings settings) =>
        new(new SplittingPlan(source, Require.Finite(level, "The level"), settings));

    private RareEvent With(RunSettings settings) => new(plan with { Settings = settings });
}
