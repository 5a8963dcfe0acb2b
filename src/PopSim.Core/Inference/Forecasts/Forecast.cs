using PopSim.Core.Inference;

namespace PopSim;

/// <summary>Makes forecasts from filtered particles.</summary>
public static class Forecast
{
    /// <summary>
    /// Runs each particle on, and reads the filter's tracked figures at the dates. These increase and come after the last
    /// observation, and may pass the horizon of the filter's simulation.
    /// </summary>
    public static Forecast<TView> Create<TView>(FilteredParticles<TView> particles, IEnumerable<double> dates)
    {
        double[] all = Require.Increasing(dates, "The dates of the forecast");
        Require.AtLeast(1, all.Length, "The number of dates of the forecast");
        Require.Finite(all[^1], "The last date of the forecast");
        return all[0] > Require.Given(particles).Date
            ? new Forecast<TView>(new ForecastPlan<TView>(particles, all))
            : throw new ArgumentException(
                Say(
                    $"The forecast starts at {all[0]}. Give dates after the last observation, which is at {particles.Date}."
                )
            );
    }

    /// <summary>Goes on under another model of the same species, as a resumed run would.</summary>
    public static Forecast<CountView> Under(this Forecast<CountView> forecast, CountModel model) =>
        new(forecast.Plan with { Process = ((CountProcess)forecast.Plan.Process).Under(Require.Given(model)) });

    /// <summary>Goes on under another model of the same individuals, as a resumed run would.</summary>
    public static Forecast<Census<T>> Under<T>(this Forecast<Census<T>> forecast, Model<T> model) =>
        new(forecast.Plan with { Process = ((LivesProcess<T>)forecast.Plan.Process).Under(Require.Given(model)) });
}

/// <summary>A forecast, ready to run. Immutable: each method returns a new forecast.</summary>
/// <typeparam name="TView">What a particle shows: a census, or counts.</typeparam>
public sealed class Forecast<TView>
{
    internal Forecast(ForecastPlan<TView> plan) => Plan = plan;

    internal ForecastPlan<TView> Plan { get; }

    /// <summary>Keeps a further figure. Its Occurrences count from the forecast's previous date, or from the last observation.</summary>
    public Forecast<TView> Track(string name, Func<TView, double> read) =>
        new(Plan with { Tracked = Plan.Tracked.With(name, read) });

    /// <summary>Draws other futures for the same particles. Without it, the filter's seed fixes the forecast too.</summary>
    public Forecast<TView> WithSeed(int seed) => new(Plan with { Seed = seed });

    /// <summary>The most threads to use; by default, the filter's. It never changes the result.</summary>
    public Forecast<TView> WithThreads(int threads) =>
        new(Plan with { Threads = Require.AtLeast(1, threads, "The number of threads") });

    /// <summary>Reports the share of the dates done.</summary>
    public Forecast<TView> WithProgress(IProgress<double> progress) =>
        new(Plan with { Progress = Require.Given(progress) });

    /// <summary>Lets the token end the run with an <see cref="OperationCanceledException"/>.</summary>
    public Forecast<TView> WithCancellation(CancellationToken cancellation) =>
        new(Plan with { Cancellation = cancellation });

    /// <summary>Draws one path from each particle.</summary>
    public ForecastResult Run() => Plan.Run();

    /// <summary>The span and the number of particles.</summary>
    public override string ToString() =>
        Say($"Forecast of {Plan.From.Count:N0} particles from {Plan.From.Date} to {Plan.Dates[^1]}, not yet run");
}
