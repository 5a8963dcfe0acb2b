namespace PopSim;

/// <summary>How often an event was a candidate, and how often it happened.</summary>
public sealed class EventCount
{
    internal EventCount(string name, long proposed, long accepted)
    {
        Name = name;
        Proposed = proposed;
        Accepted = accepted;
    }

    /// <summary>The event's or action's name.</summary>
    public string Name { get; }

    /// <summary>Candidates drawn. Far more than <see cref="Accepted"/> means a loose bound.</summary>
    public long Proposed { get; }

    /// <summary>Occurrences.</summary>
    public long Accepted { get; }

    /// <summary>Name and counts.</summary>
    public override string ToString() => Say($"{Name}: {Accepted:N0} of {Proposed:N0} proposed");

    /// <summary>Adds up the dates of an action that has several.</summary>
    internal static List<EventCount> ByName(List<EventCount> counts) =>
        counts.Count < 2
            ? counts
            :
            [
                .. counts.GroupBy(
                    count => count.Name,
                    (name, same) =>
                        new EventCount(name, same.Sum(count => count.Proposed), same.Sum(count => count.Accepted))
                ),
            ];

    internal static EventCount Named(IReadOnlyList<EventCount> events, string name) =>
        events.FirstOrDefault(count => count.Name == name)
        ?? throw new ArgumentException(
            $"The model has no event '{name}'. It has {Quoted(events.Select(count => count.Name))}."
        );
}
