namespace PopSim.Core.Counts;

/// <summary>Keeps every change of the counts, or the counts at the dates of a grid.</summary>
internal sealed class PathRecorder
{
    private readonly CountView view;
    private readonly double[]? grid;
    private PathSegment segment;
    private int jumpsUntilRow;

    public PathRecorder(CountView view, double start, double[]? grid, PathSegment? past)
    {
        this.view = view;
        this.grid = grid;
        segment = new PathSegment(past);
        AddRow(start, past is null ? PathSegment.Moved : PathSegment.Repeated, null);
    }

    /// <summary>Moving the clock beyond this date needs a call of <see cref="FillGrid"/> first.</summary>
    public double Next { get; private set; } = double.NegativeInfinity;

    private int Entries => segment.EarlierEntries + segment.Dates.Count;

    /// <summary>The counts stay as they are until this date.</summary>
    public void FillGrid(double until)
    {
        while (Entries < grid?.Length && grid[Entries] < until)
            segment.AddRow(grid[Entries], PathSegment.Moved, null, view.Counts);
        Next = Entries < grid?.Length ? grid[Entries] : double.PositiveInfinity;
    }

    /// <summary>Infinity if there is none.</summary>
    public double GridDateAfter(double date)
    {
        int found = grid.AsSpan().BinarySearch(date);
        int next = found >= 0 ? found + 1 : ~found;
        return next < grid?.Length ? grid[next] : double.PositiveInfinity;
    }

    [MethodImpl(AggressiveInlining)]
    public void AddJump(double date, int jump)
    {
        if (grid is not null)
            return;
        segment.Dates.Add(date);
        segment.Jumps.Add(jump);
        if (--jumpsUntilRow == 0)
            AddRow(date, PathSegment.Repeated, null);
    }

    /// <summary>Its size cannot be worked out again, so its entry is a row too.</summary>
    public void AddJumpWithEffect(double date, int jump) => AddRow(date, jump, null);

    /// <summary>The counts have moved by a leap, a step of a diffusion, or the named action.</summary>
    public void AddStep(double date, string? action = null) => AddRow(date, PathSegment.Moved, action);

    /// <summary>Whether the path can be asked for a date in [from, to).</summary>
    public bool Keeps(double from, double to) => grid is null || GridDateAfter(Math.BitDecrement(from)) < to;

    /// <summary>The path so far. What comes later goes to a new segment.</summary>
    public PathSegment Seal()
    {
        if (segment is { Dates.Count: 0, Earlier: { } unchanged })
            return unchanged;
        segment = new PathSegment(segment);
        return segment.Earlier!;
    }

    private void AddRow(double date, int kind, string? action)
    {
        if (grid is not null)
            return;
        segment.AddRow(date, kind, action, view.Counts);
        jumpsUntilRow = 32 + (8 * view.Counts.Length); // So rows add about a byte to each jump.
    }
}
