using PopSim.Core.Models;

namespace PopSim.Core.Checks;

/// <summary>A poisson rate for the whole population, over the dates [from, to).</summary>
internal sealed class TotalRate<T>(
    Term<T> rate,
    bool isOfEntries,
    double from,
    double to,
    Lazy<SpellTable<T>> table,
    RateContext context
)
{
    private readonly PairTerm<T> term = new(
        rate,
        default(Individual<T>).At(from),
        rate.Own.Shared,
        new Stretch<T>(default(Individual<T>).At(from), to),
        Hazard.Constant(1),
        context.Grid
    );

    public double From => from;

    private Steps Scale =>
        field ??=
            isOfEntries && rate.Scale is null
                ? Steps.One
                : new RateHistory<T>(rate, table.Value, context).ScaleOfTotal(from, to, isOfEntries);

    public double Integral()
    {
        context.RequireCoveredOverTime(rate.Own.Shared, from, to);
        return term.Integral(Scale, from, to);
    }

    /// <inheritdoc cref="PairTerm{T}.Before"/>
    public double Before(double date) => Scale.Before(date) is > 0 and double scale ? scale * term.Before(date) : 0;
}
