using PopSim.Core.Models;
using PopSim.Core.Populations;

namespace PopSim.Core.State;

/// <summary>The dated actions, triggers and stopping rules of any model, of individuals or of counts, each known by its number.</summary>
internal abstract class Rules
{
    protected abstract (string Name, ActionDates Dates)[] Dated { get; }

    protected abstract string[] TriggerNames { get; }

    protected abstract bool HasStops { get; }

    /// <summary>The agenda in which the dated actions come between other phases.</summary>
    protected Agenda AgendaOf(
        RunClock clock,
        RunSettings settings,
        Provenance start,
        FiringLog firings,
        Phase[] before,
        Phase[] after
    )
    {
        if (Dated is { Length: > 0 } actions)
        {
            var dated = new DatedActions(actions, start, firings, ActAtDate);
            if (!settings.IsFork)
                dated.RequireNoneMissed(MayHaveFired);
            before = [.. before, dated];
        }
        Triggers? triggers = TriggerNames is { Length: > 0 } names ? new(names, start, firings, Holds, Fire) : null;
        return new Agenda(
            clock,
            settings.Horizon,
            [.. before, .. after],
            firings,
            triggers,
            HasStops ? AnyStopHolds : null
        );
    }

    /// <summary>Whether an earlier run may have fired an action that the start does not list.</summary>
    protected virtual bool MayHaveFired(string name, double date) => false;

    protected abstract void ActAtDate(int number, ulong key);

    protected abstract bool Holds(int number);

    protected abstract void Fire(int number);

    protected abstract bool AnyStopHolds();
}
