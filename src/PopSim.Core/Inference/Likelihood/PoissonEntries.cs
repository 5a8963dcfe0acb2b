using PopSim.Core.Checks;
using PopSim.Core.Models;
using PopSim.Core.State;

namespace PopSim.Core.Inference;

/// <summary>One event's poisson rates of entry.</summary>
internal sealed record EntryProcess<T>(string Name, FunctionGrid Grid, TotalRate<T>[] Rates);

/// <summary>A model's entries at poisson rates, beside those of a record. An arrival without a name may be any event's.</summary>
internal sealed class PoissonEntries<T>(EntryProcess<T>[] processes, (double Date, string? Name)[] arrivals)
{
    private FunctionGrid[] Grids => Array.ConvertAll(processes, process => process.Grid);

    public static bool Serves(ModelEvent<T> modelEvent) =>
        modelEvent.Kind == Effect.Entry && modelEvent.Terms.All(rate => rate.IsTotal);

    public double LogLikelihood() =>
        FunctionGrid.Settle(Grids, () =>
            arrivals.Sum(arrival => Math.Log(PositiveRateAt(arrival))) - processes.Sum(Expected)
        );

    public EventExperience[] ActualAgainstExpected()
    {
        if (Array.Exists(arrivals, arrival => arrival.Name is null))
            throw ModelException.In(
                processes[0].Name,
                "is one of several entries, and the record does not say by which each life came. Run with Simulation.recordEvents, make them one event, or leave them out of the model."
            );
        EventExperience RowOf(EntryProcess<T> process)
        {
            // The dates of the arrivals show the grid where to look.
            double[] rates =
            [
                .. arrivals.Where(own => own.Name == process.Name).Select(own => RateOf(process, own.Date)),
            ];
            return new EventExperience(process.Name, rates.Length, Expected(process), 0);
        }
        return FunctionGrid.Settle(Grids, () => Array.ConvertAll(processes, RowOf));
    }

    private static double Expected(EntryProcess<T> process) => Sum(process, double.NaN, rate => rate.Integral());

    private static double RateOf(EntryProcess<T> process, double date) => Sum(process, date, rate => rate.Before(date));

    private static double Sum(EntryProcess<T> process, double date, Func<TotalRate<T>, double> term)
    {
        try
        {
            return process.Rates.Sum(term);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            throw RunErrors.For(error, process.Name, double.IsNaN(date) ? process.Rates[0].From : date, null);
        }
    }

    private double PositiveRateAt((double Date, string? Name) arrival)
    {
        double rate = processes
            .Where(own => own.Name == (arrival.Name ?? own.Name))
            .Sum(own => RateOf(own, arrival.Date));
        return rate > 0
            ? rate
            : throw ModelException.In(
                arrival.Name ?? processes[0].Name,
                Say(
                    $"has the rate {rate} at {arrival.Date}, where a life entered. Give it a rate above zero there, or leave it out of the model."
                )
            );
    }
}
