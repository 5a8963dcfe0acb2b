using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>A log of events in columns, as a saved population holds it. Each event is a place in the names.</summary>
internal sealed record SavedEvents(
    double From,
    string[] Names,
    double[] Times,
    int[] Events,
    int[] Ids,
    int[] Partners,
    bool IsPartial = false
)
{
    public static SavedEvents? Of(EventLog? log)
    {
        if (log is null)
            return null;
        LoggedEvent[] all = [.. log.Entries];
        string[] names = [.. all.Select(entry => entry.Name).Distinct()];
        Dictionary<string, int> places = names.Index().ToDictionary(name => name.Item, name => name.Index);
        return new SavedEvents(
            log.From,
            names,
            Array.ConvertAll(all, entry => entry.Time),
            Array.ConvertAll(all, entry => places[entry.Name]),
            Array.ConvertAll(all, entry => entry.SubjectId),
            Array.ConvertAll(all, entry => entry.PartnerId),
            log.IsPartial
        );
    }

    public bool IsWhole() =>
        Events.Length == Times.Length
        && Ids.Length == Times.Length
        && Partners.Length == Times.Length
        && Array.TrueForAll(Events, place => place >= 0 && place < Names.Length);

    public EventLog Restore() =>
        new EventLog(From) { IsPartial = IsPartial }.With([
            .. Times.Select((time, i) => new LoggedEvent(time, Names[Events[i]], Ids[i], Partners[i])),
        ]);
}
