using PopSim.Core.Populations;

namespace PopSim.Core.Recording;

/// <summary>Adds a run's events to the log that it started with.</summary>
internal sealed class EventRecorder(EventLog start)
{
    private readonly List<LoggedEvent> recent = [];

    /// <summary>As of the last <see cref="Flush"/>.</summary>
    public EventLog Log { get; private set; } = start;

    public void Add(double time, string name, int id = LoggedEvent.Nobody, int partner = LoggedEvent.Nobody) =>
        recent.Add(new LoggedEvent(time, name, id, partner));

    /// <summary>Takes events that independent lives had in any order. Each life's own must be in order.</summary>
    public void AddInOrder(IEnumerable<LoggedEvent> events) =>
        recent.AddRange(events.OrderBy(entry => (entry.Time, entry.SubjectId)));

    /// <summary>Moves the recent events into the log. The writers must hold the lives that have entered since the last time.</summary>
    public void Flush<T>(List<BlockWriter<T>> writers)
    {
        if (recent.Exists(entry => entry.SubjectId == LoggedEvent.Newcomer))
            NameNewcomers(writers);
        Log = Log.With([.. recent]);
        recent.Clear();
    }

    private void NameNewcomers<T>(List<BlockWriter<T>> writers)
    {
        var firstByDate = new Dictionary<double, int>();
        foreach (BlockWriter<T> block in writers)
        {
            for (int row = 0; row < block.Count; row++)
            {
                if (block.Parent(row) < 0 && block.Entry(row) >= recent[0].Time)
                    firstByDate.TryAdd(block.Entry(row), block.Id(row));
            }
        }
        for (int i = 0; i < recent.Count; i++)
        {
            if (recent[i] is { SubjectId: LoggedEvent.Newcomer } entry)
                recent[i] = new LoggedEvent(
                    entry.Time,
                    entry.Name,
                    firstByDate.GetValueOrDefault(entry.Time, LoggedEvent.Nobody),
                    LoggedEvent.Nobody
                );
        }
    }
}
