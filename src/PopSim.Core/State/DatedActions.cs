using PopSim.Core.Models;
using PopSim.Core.Populations;
using PopSim.Core.Randomness;

namespace PopSim.Core.State;

/// <summary>The actions at given dates, once or at intervals. Those of one date keep the order of the model.</summary>
internal sealed class DatedActions : Phase
{
    private readonly DatedRule[] actions;
    private readonly Provenance start;
    private readonly FiringLog firings;
    private readonly PriorityQueue<long, (double Date, int Action)> coming = new();

    public DatedActions(DatedRule[] actions, Provenance start, FiringLog firings)
    {
        this.actions = actions;
        this.start = start;
        this.firings = firings;
        for (int action = 0; action < actions.Length; action++)
            Schedule(action, actions[action].Dates.FirstFrom(start.Date), Math.BitDecrement(start.Date));
    }

    /// <summary>Refuses an action at one date before the start, unless an earlier run fired it or may have.</summary>
    public void RequireNoneMissed(Func<string, double, bool> mayHaveFired)
    {
        HashSet<(string, double)>? fired = null;
        foreach ((string name, ActionDates dates, _) in actions)
        {
            if (dates.Only is not { } date || date >= start.Date || date <= start.LivesKnownFrom)
                continue;
            fired ??= [.. start.Actions.Select(action => (action.Name, action.Key))];
            if (fired.Contains((name, date)) || mayHaveFired(name, date))
                continue;
            throw ModelException.In(
                name,
                Say($"is dated {date}, before the start at {start.Date}, so it would never happen. ")
                    + "Give it a date within the run, not a time since the start, or leave it out."
            );
        }
    }

    public override void TakeNext()
    {
        coming.TryDequeue(out long number, out (double Date, int Action) due);
        (string name, ActionDates dates, Action<ulong> act) = actions[due.Action];
        if (!(due.Date == start.Date && HasFiredAtStart(name, dates.Key)))
            act(Keys.Of(name, due.Date));
        if (!dates.Repeats)
            firings.Add(ActionInForce.Dated(name, due.Date));
        Schedule(due.Action, number + 1, due.Date);
    }

    // One entry stands for all the dates of a repeating action.
    public override IEnumerable<ActionInForce> InForce(double now) =>
        from action in actions
        where action.Dates.Repeats
        select new ActionInForce(action.Name, action.Dates.Key, start.Date, now, First: action.Dates.First);

    // An earlier run may have had the same repeating action from a later date, or on other days.
    private bool HasFiredAtStart(string name, double key) =>
        start
            .Actions.At(start.Date)
            .Any(earlier =>
                earlier.Name == name
                && earlier.Key == key
                && (earlier.First is not { } first || new ActionDates(first, key).Includes(start.Date))
            ) || start.RefuseIfFiringLost(name);

    private void Schedule(int action, long number, double after)
    {
        (string name, ActionDates dates, _) = actions[action];
        double date = dates[number];
        if (date <= after)
            throw ModelException.In(
                name,
                Say(
                    $"has the interval {dates.Interval}, which is below the precision of dates near {after}. Give a longer one."
                )
            );
        if (date < double.PositiveInfinity)
            coming.Enqueue(number, (date, action));
        Next = coming.TryPeek(out _, out (double Date, int) first) ? first.Date : double.PositiveInfinity;
    }
}
