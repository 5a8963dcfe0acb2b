using PopSim.Core.Hazards;
using PopSim.Core.State;

namespace PopSim.Core.Counts;

internal sealed record CountPlan(
    CountState Start,
    CountModel Model,
    RunSettings Settings,
    CountMethod Method,
    double[]? Grid
)
{
    /// <summary>A filter's particle records no path, and a pause may change its draws.</summary>
    public bool IsFiltered { get; init; }

    public Era Era => new(Start.Provenance.Outset?.Date ?? Start.Date, Settings.Horizon);

    /// <summary>A jump for each transition, once the start is known to suit the model.</summary>
    public Jump[] CheckedJumps(bool allowsFractions)
    {
        foreach (Species species in Start.All)
            CountState.Checked(species, Start[species], allowsFractions);
        foreach (Transition transition in Model.Transitions)
        {
            RequireCounts(transition, "changes", transition.Of.Changes);
            transition.Of.Season?.RequireRatesOverTime(transition.Name, Start.Date, Era);
            RequireCounts(transition, "needs", transition.Of.MassAction?.Reactants ?? []);
        }
        return [.. Model.Transitions.Select((transition, index) => new Jump(transition, index, Start.Order))];
    }

    private void RequireCounts(Transition transition, string verb, (Species Species, int)[] used)
    {
        foreach ((Species species, _) in used)
        {
            if (!Start.Order.Has(species))
                throw ModelException.In(
                    transition.Name,
                    $"{verb} '{species}', which the starting counts lack. Give it a count, even of 0."
                );
        }
    }
}
