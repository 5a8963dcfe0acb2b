using PopSim.Core.Populations;

namespace PopSim.Core.Demography;

/// <summary>
/// Says which events on the valuation date itself are paid. One that a run reached from an earlier date belongs to the
/// period that ends there, and any other to the period that begins. So successive valuations pay each event once.
/// </summary>
internal sealed class Opening<T>(Population<T> population, double date)
{
    private readonly Lazy<ActionInForce[]> inForce = new(() => [.. population.Provenance.Actions.At(date)]);

    private readonly Lazy<bool> isFirstStart = new(() => IsFirstStart(population, date));

    public static Warning LeftOut(double date) =>
        new(
            "event on the valuation date",
            Say(
                $"An event on the valuation date {date} closes the period before it, so it is in the valuations of that period and not in this one. "
            ) + "To count it here, value its payment on its own at a slightly earlier date."
        );

    /// <summary>Whether a life that joined on the date is paid for joining.</summary>
    public bool PaysJoining(int id) => !population.Outset.WasGiven(id) && isFirstStart.Value;

    /// <summary>Whether the life is paid for the named event on the date.</summary>
    public bool PaysEvent(in Individual<T> individual, string name)
    {
        int id = individual.Id;
        bool Covers(ActionInForce firing) => firing.Name == name && firing.Covers(id);
        ActionInForce[] own = Array.FindAll(inForce.Value, Covers);
        return own.Length > 0
            ? Array.TrueForAll(own, firing => firing.From == date)
            : isFirstStart.Value || (individual.Entry == date && population.Outset.WasGiven(id));
    }

    // Members may have joined long before their first run. It began here if it acted here, and nothing happened earlier.
    private static bool IsFirstStart(Population<T> population, double date)
    {
        Provenance known = population.Provenance;
        bool HasPast(Life<T> life) => life.End < date || (life.Entry < date && !population.Outset.WasGiven(life.Id));
        return population.Outset.Date >= date
            || (
                known.Actions.Select(firing => firing.From).DefaultIfEmpty(double.NaN).Min() == date
                && !population.Lives().Any(HasPast)
                && !population.Blocks.Any(block => Array.Exists(block.Changes, change => change.Time < date))
            );
    }
}
