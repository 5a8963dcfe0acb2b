using PopSim.Core.Models;

namespace PopSim.Core.Counts;

/// <summary>A dated action has dates, a trigger a condition, and a stopping rule a condition and no action.</summary>
internal sealed class CountRule(
    string name,
    ActionDates? dates,
    Func<CountView, bool>? condition,
    Action<Rng, CountEditor>? action
) : CountPart(name)
{
    public ActionDates? Dates => dates;

    public Func<CountView, bool>? Condition => condition;

    public Action<Rng, CountEditor>? Action => action;

    public override string ToString() =>
        dates is { } known ? known.Describe(Name)
        : action is null ? Name
        : $"whenever '{Name}'";
}
