namespace PopSim.Core.Counts;

/// <summary>
/// A stretch of a path, after that of an earlier segment; forks share their past so. Each entry is a jump, or a row of
/// all the counts. Rows stand at the start, after all but a fixed jump, and often enough to read any date quickly.
/// </summary>
internal sealed class PathSegment(PathSegment? earlier)
{
    /// <summary>In place of a jump's number: a row that the path moved to.</summary>
    public const int Moved = -1;

    /// <summary>A row that only repeats what the entries before it add up to.</summary>
    public const int Repeated = -2;

    public List<double> Dates { get; } = [];

    /// <summary>For each entry, the number of its jump, or the kind of its row.</summary>
    public List<int> Jumps { get; } = [];

    /// <summary>For each row, its entry.</summary>
    public List<int> RowEntries { get; } = [];

    /// <summary>For each row, the action that made it, if any.</summary>
    public List<string?> RowActions { get; } = [];

    public List<double> Rows { get; } = [];

    public int EarlierEntries { get; } = (earlier?.EarlierEntries + earlier?.Dates.Count) ?? 0;

    public PathSegment? Earlier => earlier;

    public void AddRow(double date, int kind, string? action, ReadOnlySpan<double> counts)
    {
        RowEntries.Add(Dates.Count);
        RowActions.Add(action);
        Rows.AddRange(counts);
        Dates.Add(date);
        Jumps.Add(kind);
    }

    /// <summary>Its entries and all those before them, in one segment.</summary>
    public PathSegment Whole()
    {
        if (earlier is null)
            return this;
        var segments = new Stack<PathSegment>();
        for (PathSegment? segment = this; segment is not null; segment = segment.Earlier)
            segments.Push(segment);
        var whole = new PathSegment(null);
        foreach (PathSegment segment in segments)
        {
            whole.Dates.AddRange(segment.Dates);
            whole.Jumps.AddRange(segment.Jumps);
            whole.RowEntries.AddRange(segment.RowEntries.Select(entry => entry + segment.EarlierEntries));
            whole.RowActions.AddRange(segment.RowActions);
            whole.Rows.AddRange(segment.Rows);
        }
        return whole;
    }
}
