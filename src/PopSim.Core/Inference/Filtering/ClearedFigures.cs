using PopSim.Core.Models;

namespace PopSim.Core.Inference;

/// <summary>
/// Finds a counter that an action clears on the date of an observation, which comes after the actions and so never sees it.
/// Such a figure differs among the particles before the action, and whenever the action changes it, is the same in all after.
/// </summary>
internal sealed class ClearedFigures(double start, (string Name, ActionDates Dates)[] actions)
{
    private const int FewestChanges = 10; // A few particles can agree by chance.

    private readonly Dictionary<object, Clearing> cleared = [];
    private readonly HashSet<object> varied = [];
    private double lastDate;

    /// <summary>A date just before any actions that fall on the observation's date, or that have rounded to just before it.</summary>
    public double? MomentBeforeActions(double lastObservation, double date)
    {
        double from = Math.Max(start, lastObservation);
        double moment = date - Math.Max(1e-9 * (date - from), 4 * Spacing.Rounding(date, start));
        lastDate = date;
        return moment > from && ActionsWithin(moment, date).Any() ? moment : null;
    }

    /// <summary>Takes each particle's readings. A number as the key stands for the result of one of the user's functions.</summary>
    public void Compare(
        double moment,
        double date,
        Dictionary<object, double>[] before,
        Dictionary<object, double>[] after
    )
    {
        var byFigure =
            from particle in before.Zip(after)
            from reading in particle.Second
            where particle.First.ContainsKey(reading.Key)
            group (Before: particle.First[reading.Key], After: reading.Value) by reading.Key;
        foreach (var figure in byFigure)
        {
            int changes = figure.Count(own => !own.Before.Equals(own.After));
            if (changes > 0 && Varies(figure.Select(own => own.After)))
                varied.Add(figure.Key);
            else if (changes > 0 && Varies(figure.Select(own => own.Before)))
                cleared[figure.Key] = cleared.TryGetValue(figure.Key, out Clearing earlier)
                    ? earlier with
                    {
                        Changes = earlier.Changes + changes,
                        Recurs = true,
                    }
                    : new Clearing(date, Quoted(ActionsWithin(moment, date)), changes, Recurs: false);
        }
    }

    public void RequireNone()
    {
        foreach ((object figure, Clearing clearing) in cleared)
        {
            // A function of a whole class that is moved once, as by a campaign of vaccination, is no counter.
            bool couldBeCounter = figure is not int || clearing.Recurs || clearing.Date == lastDate;
            if (couldBeCounter && clearing.Changes >= FewestChanges && !varied.Contains(figure))
                throw new ModelException(
                    Say(
                        $"The observation at {clearing.Date} comes after the action {clearing.Actions}, which clears what the filter reads. "
                    )
                        + "For the events since the last observation, read x.Occurrences \"name\" and clear nothing; otherwise date the action a little before or after the observation.",
                    time: clearing.Date
                );
        }
    }

    private static bool Varies(IEnumerable<double> values) => values.Distinct().Skip(1).Any();

    private IEnumerable<string> ActionsWithin(double from, double to) =>
        actions.Where(action => action.Dates[action.Dates.FirstFrom(from)] <= to).Select(action => action.Name);

    private readonly record struct Clearing(double Date, string Actions, int Changes, bool Recurs);
}
