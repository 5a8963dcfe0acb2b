using System.Runtime.InteropServices;

namespace PopSim;

/// <summary>Rows of counts that no longer change, after those of an earlier segment. Forks share their past so.</summary>
internal sealed class PathSegment(PathSegment? earlier, List<double> dates, List<double> values)
{
    public List<double> Dates => dates;

    public List<double> Values => values;

    /// <summary>The rows up to and including its own.</summary>
    public int Rows { get; } = (earlier?.Rows ?? 0) + dates.Count;

    private PathSegment? Earlier => earlier;

    /// <summary>All those rows in one segment.</summary>
    public PathSegment Whole()
    {
        if (earlier is null)
            return this;
        var segments = new Stack<PathSegment>();
        for (PathSegment? segment = this; segment is not null; segment = segment.Earlier)
            segments.Push(segment);
        return new PathSegment(
            null,
            [.. segments.SelectMany(segment => segment.Dates)],
            [.. segments.SelectMany(segment => segment.Values)]
        );
    }
}

/// <summary>Keeps the counts after every change, or at the dates of a grid.</summary>
internal sealed class PathRecorder(Species[] species, CountView view, double[]? grid, PathSegment? past)
{
    private List<double> dates = [];
    private List<double> values = [];
    private PathSegment? earlier = past?.Rows > 0 ? past : null;

    /// <summary>Moving the clock beyond this date needs a call of <see cref="Leave"/> first.</summary>
    public double Next { get; private set; } = double.NegativeInfinity;

    private int Rows => (earlier?.Rows ?? 0) + dates.Count;

    /// <summary>The counts have been settled at <paramref name="now"/>, and stay as they are until <paramref name="next"/>.</summary>
    public void Leave(double now, double next)
    {
        if (grid is null)
        {
            if (dates.Count > 0 && dates[^1] == now)
                RemoveLast();
            if ((dates.Count > 0 ? values : earlier?.Values) is not { } latest || DiffersFrom(latest))
                Add(now);
            return;
        }
        while (Rows < grid.Length && grid[Rows] < next)
            Add(grid[Rows]);
        Next = Rows < grid.Length ? grid[Rows] : double.PositiveInfinity;
    }

    /// <summary>The rows so far. Later ones go to a new segment.</summary>
    public PathSegment Seal()
    {
        if (dates.Count == 0)
            return earlier ?? new PathSegment(null, [], []);
        earlier = new PathSegment(earlier, dates, values);
        dates = [];
        values = [];
        return earlier;
    }

    private void Add(double date)
    {
        dates.Add(date);
        CollectionsMarshal.SetCount(values, checked(values.Count + species.Length));
        Span<double> last = CollectionsMarshal.AsSpan(values)[^species.Length..];
        for (int i = 0; i < last.Length; i++)
            last[i] = view.Values[species[i].Index];
    }

    private void RemoveLast()
    {
        dates.RemoveAt(dates.Count - 1);
        CollectionsMarshal.SetCount(values, values.Count - species.Length);
    }

    // The clock also stops at rejected candidates, at the ends of windows and at actions that change nothing.
    [MethodImpl(AggressiveInlining)]
    private bool DiffersFrom(List<double> recorded)
    {
        ReadOnlySpan<double> last = CollectionsMarshal.AsSpan(recorded)[^species.Length..];
        for (int i = 0; i < last.Length; i++)
        {
            if (last[i] != view.Values[species[i].Index])
                return true;
        }
        return false;
    }
}
