using PopSim.Core.Hazards;
using PopSim.Core.Models;

namespace PopSim.Core.Checks;

/// <summary>One term along the spells of a record, each known by its place in the table. Safe to share between threads.</summary>
internal sealed class Exposure<T>(Term<T> rate, Lazy<SpellTable<T>> table, RateContext context)
{
    private readonly RateHistory<T>? history = SeesOthers(rate) ? new(rate, table.Value, context) : null;
    private readonly Factor<T> own = rate.Own;
    private readonly bool hasShare = rate.HasShare;

    public static bool SeesOthers(Term<T> rate) =>
        rate is not { IsTotal: false, HasPartner: false, IsScoped: false, Scale: null };

    /// <summary>The integral from the individual's date on.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Integral(in Individual<T> individual, double to, int place)
    {
        if (history is not null)
            return history.Integral(place);
        Hazard hazard = own.Of(individual.Traits);
        if (hazard.HasDates)
            throw Certain(hazard);
        context.RequireCovered(hazard, individual.Origins, individual.Time, to);
        return hasShare || hazard.CallsUser
            ? TermOf(individual, hazard).Integral(Steps.One, individual.Time, to)
            : hazard.Integral(individual.Origins, individual.Time, to);
    }

    /// <inheritdoc cref="PairTerm{T}.Before"/>
    [MethodImpl(AggressiveInlining)]
    public double Before(in Individual<T> individual, double date, int place)
    {
        if (history is not null)
            return history.Before(place, date);
        Hazard hazard = own.Of(individual.Traits);
        if (hasShare || hazard.CallsUser)
            return TermOf(individual, hazard).Before(date);
        double before = hazard.At(individual.Origins, individual.JustBefore(date));
        return before > 0 ? before : hazard.At(individual.Origins, date);
    }

    private static ModelFault Certain(in Hazard hazard) =>
        new(
            $"The hazard {hazard} has a Hazard.exactly, which is certain and so has no density. Leave that event out of the model, and declare any ends that it caused as censoring."
        );

    private PairTerm<T> TermOf(in Individual<T> individual, in Hazard hazard) =>
        new(
            rate,
            individual,
            hazard,
            new Stretch<T>(individual, double.PositiveInfinity),
            Hazard.Constant(1),
            context.Grid
        );
}
