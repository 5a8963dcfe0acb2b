using System.Collections.Immutable;
using PopSim.Core.Randomness;
using PopSim.Core.Running;

namespace PopSim.Core.Inference;

/// <summary>A forecast is a filter's swarm that goes on with no observations, and so with no resampling.</summary>
internal sealed record ForecastPlan<TView>(FilteredParticles<TView> From, double[] Dates)
{
    public HiddenProcess<TView> Process { get; init; } = From.Plan.Process;

    public ImmutableList<(string Name, Func<TView, double> Read)> Tracked { get; init; } = From.Plan.Tracked;

    public int? Seed { get; init; }

    public int? Threads { get; init; } = From.Plan.Threads;

    public IProgress<double>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    public ForecastResult Run()
    {
        (string Name, Func<TView, double> Read)[] tracked = [.. Tracked];
        if (tracked.Length == 0)
            throw new InvalidOperationException("The forecast tracks no figure. Add one with Forecast.track.");
        FilterPass.RequireRoom(From.Count, 8L * tracked.Length * Dates.Length);
        ulong key = Keys.Derive(From.Key + Keys.Of("forecast"), Seed ?? long.MinValue);
        var pass = new PassSettings(key, RunDefaults.Threads(Threads), RunDefaults.Cancellation(Cancellation));
        IProgress<double>? progress = RunDefaults.Progress(Progress);
        Swarm<TView> swarm = Process.Resume(From.States, Dates[^1], pass);
        int[] themselves = [.. Enumerable.Range(0, From.Count)];
        var byDate = new Figures[Dates.Length];
        foreach ((int step, double date) in Dates.Index())
        {
            pass.Cancellation.ThrowIfCancellationRequested();
            byDate[step] = new Figures(tracked.Length, From.Count);
            swarm.Advance(themselves, date, (figure, view) => tracked[figure].Read(view), byDate[step]);
            progress?.Report((step + 1.0) / (Dates.Length + 1));
        }
        swarm.RequireNothingCleared();
        progress?.Report(1);
        var warnings = new WarningLog();
        Array.ForEach(swarm.Warnings, warnings.Add);
        string[] names = Array.ConvertAll(tracked, figure => figure.Name);
        return new ForecastResult(From.Result, Dates, names, byDate, RunDefaults.PassOn(warnings));
    }
}
