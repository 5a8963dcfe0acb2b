using PopSim.Core.Models;

namespace PopSim.Core.State;

/// <summary>An action at given dates. <c>Act</c> takes the key of its stream within the run.</summary>
internal sealed record DatedRule(string Name, ActionDates Dates, Action<ulong> Act);

internal sealed record TriggerRule(string Name, Func<bool> Holds, Action Fire);

/// <summary>The dated actions, triggers and stopping rules of one run, of individuals or of counts, in the model's order.</summary>
internal sealed record Rules(DatedRule[] Dated, TriggerRule[] Triggers, Func<bool>[] Stops)
{
    /// <summary>Whether an earlier run may have fired an action, at a date, that the start does not list.</summary>
    public Func<string, double, bool> MayHaveFired { get; init; } = (_, _) => false;
}
