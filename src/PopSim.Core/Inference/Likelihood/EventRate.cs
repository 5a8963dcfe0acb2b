using PopSim.Core.Checks;
using PopSim.Core.Models;

namespace PopSim.Core.Inference;

/// <summary>One event's total rate along the spells of an observed population. Safe to share between threads.</summary>
internal sealed class EventRate<T>
{
    private readonly OwnRate<T>[] own;
    private readonly RateHistory<T>[] coupled;

    public EventRate(ModelEvent<T> modelEvent, Lazy<SpellTable<T>> table, RateContext context)
    {
        Term<T>[] rates = Array.FindAll(modelEvent.Terms, rate => !rate.IsOff);
        if (modelEvent.Kind == Effect.Entry && rates.Any(rate => rate.IsTotal))
            throw ModelException.In(
                modelEvent.Name,
                "has a poisson rate beside others, so the record cannot tell whose each entry was. Make them two events."
            );
        Grid = context.Grid;
        own = [.. rates.Where(OwnRate<T>.Serves).Select(rate => new OwnRate<T>(rate, context))];
        coupled =
        [
            .. rates
                .Where(rate => !OwnRate<T>.Serves(rate))
                .Select(rate => new RateHistory<T>(rate, table.Value, context)),
        ];
    }

    public FunctionGrid Grid { get; }

    /// <summary>The integral from the individual's date on. The place is that of the spell in the table.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Integral(in Individual<T> individual, double to, int place)
    {
        double sum = 0;
        foreach (OwnRate<T> rate in own)
            sum += rate.Integral(individual, to);
        foreach (RateHistory<T> rate in coupled)
            sum += rate.Integral(place);
        return sum;
    }

    /// <inheritdoc cref="PairTerm{T}.Before"/>
    [MethodImpl(AggressiveInlining)]
    public double Before(in Individual<T> individual, double date, int place)
    {
        double sum = 0;
        foreach (OwnRate<T> rate in own)
            sum += rate.Before(individual, date);
        foreach (RateHistory<T> rate in coupled)
            sum += rate.Before(place, date);
        return sum;
    }
}
