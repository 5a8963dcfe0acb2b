namespace PopSim;

/// <summary>One event's total rate along the spells of an observed population. Safe to share between threads.</summary>
internal sealed class EventRate<T>
{
    private readonly HazardRate<T>[] hazards;
    private readonly IntensityRate<T>[] intensities;
    private readonly RateHistory<T>[] coupled;

    public EventRate(ModelEvent<T> modelEvent, Lazy<SpellTable<T>> table, string? unrecordedAction)
    {
        Rate<T>[] rates = Array.FindAll(modelEvent.Rates, rate => !rate.IsOff);
        if (modelEvent.Kind == Effect.Entry && rates.Any(rate => rate is PoissonRate<T>))
            throw ModelException.In(
                modelEvent.Name,
                "has a poisson rate beside others, so the record cannot tell whose each entry was. Make them two events."
            );
        Rate<T>[] own = Array.FindAll(rates, rate =>
            rate is HazardRate<T> or IntensityRate<T> && rate is { IsScoped: false, Scale: null }
        );
        hazards = [.. own.OfType<HazardRate<T>>()];
        intensities = [.. own.OfType<IntensityRate<T>>()];
        coupled =
        [
            .. rates
                .Where(rate => !own.Contains(rate))
                .Select(rate => new RateHistory<T>(rate, table.Value, unrecordedAction)),
        ];
    }

    /// <summary>The integral from the individual's date on. The place is that of the spell in the table.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Integral(in Individual<T> individual, double to, int place)
    {
        double sum = 0;
        foreach (HazardRate<T> rate in hazards)
        {
            Hazard hazard = rate.Of(individual.Traits);
            if (hazard.Curve is { } curve && (curve.HasDates || curve.Source is not null))
                RequireRates(hazard, individual, to);
            sum += hazard.Integral(individual.Origins, individual.Time, to);
        }
        foreach (IntensityRate<T> rate in intensities)
            sum += TermOf(rate, individual).Integral(Steps.One, individual.Time, to);
        foreach (RateHistory<T> rate in coupled)
            sum += rate.Integral(place);
        return sum;
    }

    /// <inheritdoc cref="PairTerm{T}.Before"/>
    [MethodImpl(AggressiveInlining)]
    public double Before(in Individual<T> individual, double date, int place)
    {
        double sum = 0;
        foreach (HazardRate<T> rate in hazards)
        {
            Hazard hazard = rate.Of(individual.Traits);
            double before = hazard.At(individual.Origins, individual.JustBefore(date));
            sum += before > 0 ? before : hazard.At(individual.Origins, date);
        }
        foreach (IntensityRate<T> rate in intensities)
            sum += TermOf(rate, individual).Before(date);
        foreach (RateHistory<T> rate in coupled)
            sum += rate.Before(place, date);
        return sum;
    }

    private static PairTerm<T> TermOf(IntensityRate<T> rate, in Individual<T> individual) =>
        new(rate, individual, Hazard.Constant(rate.Bound), individual);

    private static void RequireRates(in Hazard hazard, in Individual<T> individual, double to)
    {
        if (hazard.HasDates)
            throw new ModelFault(
                $"The hazard {hazard} has a Hazard.exactly, which is certain and so has no density. Leave that event out of the model, and declare any ends that it caused as censoring."
            );
        if (TableGap.IsMet(hazard, individual.Origins, individual.Time, to))
            throw new ModelFault(
                $"The life is younger than the first age of the hazard's table. {TableGap.Cure(hazard.Curve!.Source!.FirstAge)}"
            );
    }
}
