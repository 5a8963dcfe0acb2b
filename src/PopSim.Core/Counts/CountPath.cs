using System.Diagnostics;
using System.Runtime.InteropServices;

namespace PopSim;

/// <summary>One path of the counts.</summary>
public sealed class CountPath
{
    private readonly CountPlan plan;
    private readonly PathRecorder record;

    internal CountPath(
        CountPlan plan,
        PathRecorder record,
        CountState final,
        bool stopped,
        IReadOnlyList<EventCount> events
    ) => (this.plan, this.record, Final, Stopped, Events) = (plan, record, final, stopped, events);

    /// <summary>The counts at the horizon, or where a stopping condition held. Start another simulation from them to resume.</summary>
    public CountState Final { get; }

    /// <summary>Whether a stopping condition ended the run.</summary>
    public bool Stopped { get; }

    /// <summary>The seed that repeats this path.</summary>
    public int Seed => plan.Settings.Seed!.Value;

    /// <summary>The method that drew it.</summary>
    public CountMethod Method => plan.Method;

    /// <summary>The dates on record: the start and each change of the counts, or those of the grid that the run reached.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Dates => record.Dates.AsReadOnly();

    /// <summary>Proposed and accepted counts for each transition and action. A diffusion has no jumps to count.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<EventCount> Events { get; }

    /// <summary>What was legal in the run but almost surely not meant. Empty for a right model.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings => plan.Settings.Warnings.Messages();

    /// <summary>The counts at a date of the run, or of its grid, after whatever happened at that date.</summary>
    public CountState At(double date) =>
        date == Final.Date
            ? Final
            : new CountState(
                Final.All,
                CollectionsMarshal
                    .AsSpan(record.Values)
                    .Slice(RowAt(date) * Final.All.Length, Final.All.Length)
                    .ToArray(),
                Final.Provenance.At(date)
            );

    /// <summary>One species' count at each date.</summary>
    public double[] Series(Species species, IEnumerable<double> dates)
    {
        int position = Final.PositionOf(species);
        return
        [
            .. dates.Select(time =>
                time == Final.Date ? Final.Values[position] : record.Values[(RowAt(time) * Final.All.Length) + position]
            ),
        ];
    }

    /// <summary>How often the named transition or action happened.</summary>
    public long Occurrences(string eventName) =>
        plan.Method.AllowsFractions && Array.Exists(plan.Model.Transitions, transition => transition.Name == eventName)
            ? throw new InvalidOperationException(
                $"A diffusion has no jumps, so '{eventName}' cannot be counted. Let it add to a species of its own."
            )
            : EventCount.Named(Events, eventName).Accepted;

    /// <summary>The span and the method.</summary>
    public override string ToString() =>
        Say($"Path from {plan.Settings.Start} to {Final.Date}{(Stopped ? " (stopped)" : "")} by {Method}");

    /// <summary>How often each transition happened, and where the path ended.</summary>
    internal ulong Fingerprint() =>
        Final.Values.Aggregate(Fingerprints.With(Fingerprints.Of(Events), Final.Date), Fingerprints.With);

    private int RowAt(double time)
    {
        if (!(time >= plan.Settings.Start && time <= Final.Date))
            throw new ArgumentException(
                Say(
                    $"Nothing is known at {time}: the path runs from {plan.Settings.Start} to {Final.Date}, where it ended or was stopped. To read every path on one grid, leave out stopWhen."
                )
            );
        int row = record.Dates.BinarySearch(time);
        return row >= 0 ? row
            : plan.Grid is null ? ~row - 1
            : throw new ArgumentException(
                Say($"The date {time} is not on the path's grid. Add it to the grid, or run without one.")
            );
    }
}

/// <summary>Keeps the counts after every change, or at the dates of a grid.</summary>
internal sealed class PathRecorder(Species[] species, CountView view, double[]? grid)
{
    public readonly List<double> Dates = new(grid?.Length ?? 0);
    public readonly List<double> Values = new((grid?.Length ?? 0) * species.Length);

    /// <summary>Moving the clock beyond this date needs a call of <see cref="Leave"/> first.</summary>
    public double Next { get; private set; } = double.NegativeInfinity;

    /// <summary>The counts have been settled at <paramref name="now"/>, and stay as they are until <paramref name="next"/>.</summary>
    public void Leave(double now, double next)
    {
        if (grid is null)
        {
            if (Dates.Count > 0 && Dates[^1] == now)
                RemoveLast();
            if (Dates.Count == 0 || HasChanged())
                Add(now);
            return;
        }
        while (Dates.Count < grid.Length && grid[Dates.Count] < next)
            Add(grid[Dates.Count]);
        Next = Dates.Count < grid.Length ? grid[Dates.Count] : double.PositiveInfinity;
    }

    private void Add(double date)
    {
        Dates.Add(date);
        CollectionsMarshal.SetCount(Values, checked(Values.Count + species.Length));
        Span<double> last = CollectionsMarshal.AsSpan(Values)[^species.Length..];
        for (int i = 0; i < last.Length; i++)
            last[i] = view.Values[species[i].Index];
    }

    private void RemoveLast()
    {
        Dates.RemoveAt(Dates.Count - 1);
        CollectionsMarshal.SetCount(Values, Values.Count - species.Length);
    }

    // The clock also stops at rejected candidates, at the ends of windows and at actions that change nothing.
    [MethodImpl(AggressiveInlining)]
    private bool HasChanged()
    {
        ReadOnlySpan<double> last = CollectionsMarshal.AsSpan(Values)[^species.Length..];
        for (int i = 0; i < last.Length; i++)
        {
            if (last[i] != view.Values[species[i].Index])
                return true;
        }
        return false;
    }
}
