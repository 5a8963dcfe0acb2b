using PopSim.Core.Randomness;
using PopSim.Core.Running;
using PopSim.Core.State;
using PopSim.Core.Vectors;

namespace PopSim.Core.Inference;

/// <summary>What differs between the passes of one filter.</summary>
internal sealed record PassSettings(ulong Key, int Threads, CancellationToken Cancellation)
{
    /// <summary>A limit on the candidates of each run, besides its own.</summary>
    public long? MostWork { get; init; }

    /// <summary>Not along a chain, where odd parameters can make any action leave all the particles alike.</summary>
    public bool SeeksClearedCounters { get; init; }

    public RunSettings Limited(RunSettings given) =>
        MostWork is { } most && !(given.MaxCandidates < most) ? given.WithMaxCandidates(most) : given;
}

/// <summary>The survivors are the swarm's particles that the last resampling chose, each as often as it was chosen.</summary>
internal sealed record FinishedPass<TView>(FilterResult Result, Swarm<TView> Swarm, int[] Survivors, ulong Key);

/// <summary>One pass of a bootstrap filter. With systematic resampling, the product of the mean weights is unbiased for the likelihood.</summary>
internal static class FilterPass
{
    public const double FewestEffective = 5;

    public const string Cure =
        "Use more particles, allow the observations more noise, or start nearer to what they show.";

    public static FilterResult Run<TView>(FilterPlan<TView> plan, PassSettings pass, bool warns) =>
        Finish(plan, pass, warns).Result;

    public static FinishedPass<TView> Finish<TView>(FilterPlan<TView> plan, PassSettings pass, bool warns)
    {
        int size = plan.Particles;
        (string Name, Func<TView, double> Read)[] tracked = [.. plan.Tracked];
        RequireRoom(size, 8L * tracked.Length * plan.Dates.Length);
        Swarm<TView> swarm = plan.Process.Start(size, pass);
        Dictionary<string, List<double[]>> samples = tracked.ToDictionary(own => own.Name, _ => new List<double[]>());
        var figures = new Figures(1 + tracked.Length, size);
        double[] logs = figures.Values[0];
        int[] ancestors = [.. Enumerable.Range(0, size)];
        var stream = new RandomStream(Keys.Mix(~pass.Key));
        List<FilterStep> steps = [];
        foreach ((int step, double date) in plan.Dates.Index())
        {
            pass.Cancellation.ThrowIfCancellationRequested();
            double Read(int figure, TView view) =>
                figure == 0 ? plan.LogDensity(step, view) : tracked[figure - 1].Read(view);
            swarm.Advance(ancestors, date, Read, figures);
            foreach (double log in logs)
                RequireDensity(log, date);
            double largest = logs.Max();
            if (largest == double.NegativeInfinity)
            {
                steps.Add(new FilterStep(date, largest, 0));
                break;
            }
            double[] weights = Array.ConvertAll(logs, log => Math.Exp(log - largest));
            double total = weights.Sum();
            steps.Add(
                new FilterStep(
                    date,
                    largest + Math.Log(total / size),
                    total * total / weights.Sum(weight => weight * weight)
                )
            );
            Resample(weights, total, stream.NextDouble(), ancestors);
            foreach ((string name, double[] own) in tracked.Select(figure => figure.Name).Zip(figures.Values[1..]))
                samples[name].Add(Array.ConvertAll(ancestors, ancestor => own[ancestor]));
            plan.Progress?.Report((step + 1.0) / (plan.Dates.Length + 1));
        }
        if (pass.SeeksClearedCounters)
            swarm.RequireNothingCleared();
        plan.Progress?.Report(1);
        Warning[] ofRuns = swarm.Warnings;
        var result = new FilterResult([.. steps], samples, warns ? Warnings(ofRuns, steps, size) : [])
        {
            Seed = plan.Seed.GetValueOrDefault(),
            WarningsOfRuns = ofRuns,
            Work = swarm.Work,
        };
        return new FinishedPass<TView>(result, swarm, ancestors, pass.Key);
    }

    public static void RequireRoom(int particles, long bytesEach) =>
        Sizes.RequireRoom(particles, bytesEach, "particles", "Use fewer.");

    private static void RequireDensity(double log, double date)
    {
        if (!(log < double.PositiveInfinity))
            throw new ArgumentException(
                Say(
                    $"The log-density of the observation at {date} is {log}. Give a finite number, or minus infinity for what cannot be seen."
                )
            );
    }

    private static void Resample(double[] weights, double total, double uniform, int[] ancestors)
    {
        int last = Array.FindLastIndex(weights, weight => weight > 0);
        int chosen = 0;
        double reached = weights[0];
        for (int i = 0; i < ancestors.Length; i++)
        {
            while (reached <= (i + uniform) * total / ancestors.Length && chosen < last)
                reached += weights[++chosen];
            ancestors[i] = chosen;
        }
    }

    private static IReadOnlyList<string> Warnings(Warning[] ofRuns, List<FilterStep> steps, int size)
    {
        var warnings = new WarningLog();
        Array.ForEach(ofRuns, warnings.Add);
        if (steps.MinBy(step => step.EffectiveSize) is { EffectiveSize: < FewestEffective } worst)
            warnings.Add(
                "filter collapsed",
                worst.EffectiveSize == 0
                    ? Say(
                        $"The filter collapsed at {worst.Date}: none of its {size:N0} particles could have given that observation, so its estimate of the likelihood is zero. {Cure}"
                    )
                    : Say(
                        $"The filter all but collapsed at {worst.Date}, to {worst.EffectiveSize:F1} effective particles of {size:N0}, so its estimate of the likelihood, though unbiased, varies widely between seeds. {Cure}"
                    )
            );
        return RunDefaults.PassOn(warnings);
    }
}
