namespace PopSim;

/// <summary>One pass of a bootstrap filter. With systematic resampling, the product of the mean weights is unbiased for the likelihood.</summary>
internal static class FilterPass
{
    private const double FewestEffective = 5;

    public static FilterResult Run<TView>(FilterPlan<TView> plan, ulong key, bool warns)
    {
        int size = plan.Particles;
        Swarm<TView> swarm = plan.Make(size, plan.Threads!.Value, key, plan.Cancellation);
        (string Name, Func<TView, double> Read)[] tracked = [.. plan.Tracked];
        Dictionary<string, List<double[]>> samples = tracked.ToDictionary(own => own.Name, _ => new List<double[]>());
        double[][] figures = Array.ConvertAll(tracked, _ => new double[size]);
        double[] logs = new double[size];
        int[] ancestors = [.. Enumerable.Range(0, size)];
        var stream = new RandomStream(Keys.Mix(~key));
        List<FilterStep> steps = [];
        foreach ((int step, double date) in plan.Dates.Index())
        {
            plan.Cancellation.ThrowIfCancellationRequested();
            swarm.Advance(ancestors, date, (particle, view) =>
            {
                logs[particle] = Checked(plan.LogDensity(step, view), date);
                for (int i = 0; i < tracked.Length; i++)
                    figures[i][particle] = tracked[i].Read(view);
            });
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
            foreach ((string name, double[] own) in tracked.Select(figure => figure.Name).Zip(figures))
                samples[name].Add(Array.ConvertAll(ancestors, ancestor => own[ancestor]));
            plan.Progress?.Report((step + 1.0) / (plan.Dates.Length + 1));
        }
        plan.Progress?.Report(1);
        Warning[] ofRuns = swarm.Warnings;
        return new FilterResult([.. steps], samples, warns ? Warnings(ofRuns, steps, size) : [])
        {
            WarningsOfRuns = ofRuns,
        };
    }

    private static double Checked(double log, double date) =>
        log < double.PositiveInfinity
            ? log
            : throw new ArgumentException(
                Say(
                    $"The log-density of the observation at {date} is {log}. Give a finite number, or minus infinity for what cannot be seen."
                )
            );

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
        const string Cure = "Use more particles, allow the observations more noise, or start nearer to what they show.";
        if (steps.MinBy(step => step.EffectiveSize) is { EffectiveSize: < FewestEffective } worst)
            warnings.Add(
                "filter collapsed",
                worst.EffectiveSize == 0
                    ? Say(
                        $"The filter collapsed at {worst.Date}: none of its {size:N0} particles could have given that observation, so it stopped there. {Cure}"
                    )
                    : Say(
                        $"The filter all but collapsed at {worst.Date}, to {worst.EffectiveSize:F1} effective particles of {size:N0}, so its likelihood and bands are unreliable. {Cure}"
                    )
            );
        return RunDefaults.PassOn(warnings);
    }
}
