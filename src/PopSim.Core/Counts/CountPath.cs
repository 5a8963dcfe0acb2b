using System.Diagnostics;
using PopSim.Core.Counts;

namespace PopSim;

/// <summary>One jump of a path.</summary>
/// <param name="Time">Its date.</param>
/// <param name="Name">The name of its transition.</param>
public readonly record struct CountJump(double Time, string Name);

/// <summary>One path of the counts.</summary>
public sealed class CountPath
{
    private readonly CountPlan plan;
    private readonly double start;
    private readonly PathSegment last;
    private readonly Jump[] jumps;

    internal CountPath(
        CountPlan plan,
        double start,
        PathSegment last,
        Jump[] jumps,
        CountState final,
        bool stopped,
        IReadOnlyList<EventCount> events
    )
    {
        this.plan = plan;
        this.start = start;
        this.last = last;
        this.jumps = jumps;
        Final = final;
        Stopped = stopped;
        Events = events;
    }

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
    public IReadOnlyList<double> Dates =>
        field ??= (plan.Grid is null ? Reader().DatesOfChange() : Record.Dates).AsReadOnly();

    /// <summary>Proposed and accepted counts for each transition and action. A diffusion has no jumps to count.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<EventCount> Events { get; }

    /// <summary>What was legal in the run but almost surely not meant. Empty for a right model.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<string> Warnings => plan.Settings.Warnings.Messages();

    private PathSegment Record => field ??= last.Whole();

    /// <summary>The counts at a date of the run, or of its grid, after whatever happened at that date.</summary>
    public CountState At(double date) =>
        date == Final.Date ? Final : new CountState(Final.Order, CountsAt(Reader(), date), Final.Provenance.At(date));

    /// <summary>One species' count at each date.</summary>
    public double[] Series(Species species, IEnumerable<double> dates)
    {
        int position = Final.Order.PositionOf(species);
        PathReader reader = Reader();
        return [.. dates.Select(time => (time == Final.Date ? Final.Values : CountsAt(reader, time))[position])];
    }

    /// <summary>The variable's value at each date, after whatever happened at that date.</summary>
    public double[] ValuesOver(IEnumerable<double> dates, Variable variable) =>
        Final.Provenance.Variables.ValuesOver(
            plan.Grid is null || plan.Model.FlowOf(variable) < 0 ? dates : dates.Select(OnGrid),
            variable,
            Final.Date
        );

    /// <summary>The dates on which the variable was set, each with its value from then on. For one that flows, points along its path.</summary>
    public IReadOnlyList<(double Date, double Value)> PathOf(Variable variable) =>
        plan.Grid is null || plan.Model.FlowOf(variable) < 0
            ? Final.Provenance.Variables.PathOf(variable)
            : [.. Dates.Zip(ValuesOver(Dates, variable))];

    /// <summary>Every jump in order of time, lazily. The path must have no grid, and a method that takes one jump at a time.</summary>
    public IEnumerable<CountJump> Jumps() =>
        plan.Grid is not null
            ? throw new InvalidOperationException("A path on a grid does not keep its jumps. Run it without the grid.")
        : !Method.TakesSingleJumps
            ? throw new InvalidOperationException(
                $"A path by {Method} has no list of jumps. Use an exact method, such as CountMethod.Thinning."
            )
        : from entry in Enumerable.Range(0, Record.Dates.Count)
        where Record.Jumps[entry] >= 0
        select new CountJump(Record.Dates[entry], jumps[Record.Jumps[entry]].Transition.Name);

    /// <summary>How often the named transition or action happened.</summary>
    public long Occurrences(string eventName) =>
        plan.Method.AllowsFractions && Array.Exists(plan.Model.Transitions, transition => transition.Name == eventName)
            ? throw new InvalidOperationException(
                $"A diffusion has no jumps, so '{eventName}' cannot be counted. Let it add to a species of its own."
            )
            : EventCount.Named(Events, eventName).Accepted;

    /// <summary>The span and the method.</summary>
    public override string ToString() =>
        Say($"Path from {start} to {Final.Date}{(Stopped ? " (stopped)" : "")} by {Method}");

    /// <summary>The start and each jump, step or action, or the dates of the grid. Each row's counts last until the next.</summary>
    internal IEnumerable<(double Date, string? Name, double[] Counts)> Rows()
    {
        PathReader reader = Reader();
        for (int entry = 0; entry < Record.Dates.Count; entry++)
        {
            if (Record.Jumps[entry] != PathSegment.Repeated)
                yield return (Record.Dates[entry], reader.NameOf(entry), reader.After(entry));
        }
    }

    private static ArgumentException OffGrid(double date) =>
        new(Say($"The date {date} is not on the path's grid. Add it to the grid, or run without one."));

    private double OnGrid(double date) =>
        date == Final.Date || Array.BinarySearch(plan.Grid!, date) >= 0 ? date : throw OffGrid(date);

    private PathReader Reader() => new(Record, jumps, Final.Values.Length);

    private double[] CountsAt(PathReader reader, double time)
    {
        if (!(time >= start && time <= Final.Date))
            throw new ArgumentException(
                Say(
                    $"Nothing is known at {time}: the path runs from {start} to {Final.Date}, where it ended or was stopped. To read every path on one grid, leave out stopWhen."
                )
            );
        int entry = reader.EntryAt(time);
        return plan.Grid is null || (entry >= 0 && Record.Dates[entry] == time)
            ? reader.After(entry)
            : throw OffGrid(time);
    }
}
