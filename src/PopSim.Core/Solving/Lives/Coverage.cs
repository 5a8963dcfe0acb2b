using PopSim.Core.Hazards;
using PopSim.Core.Populations;

namespace PopSim.Core.Solving;

/// <summary>The ranges of the date, the age and the duration that have been searched for jumps.</summary>
internal sealed class Coverage(Reads reads, double slack)
{
    private static readonly (Reads Read, Clocks Clock)[] AllClocks =
    [
        (Reads.Date, Clocks.Time),
        (Reads.Age, Clocks.Age),
        (Reads.Duration, Clocks.Duration),
    ];

    private readonly (Clocks Clock, List<(double From, double To)> Ranges)[] clocks =
    [
        .. from one in AllClocks where reads.HasFlag(one.Read) select (one.Clock, new List<(double, double)>()),
    ];

    /// <summary>Finds dates of a path that are new on some clock.</summary>
    [MethodImpl(AggressiveOptimization)]
    public bool HasGap(in Origins origins, double from, double to, out (double From, double To) dates)
    {
        foreach ((Clocks clock, List<(double From, double To)> ranges) in clocks)
        {
            double origin = origins.Of(clock);
            int next = FirstEndingAfter(ranges, from - origin);
            dates = (from, to);
            if (next < ranges.Count && origin + ranges[next].From <= from + slack)
                dates.From = origin + ranges[next++].To;
            if (dates.From >= to - slack)
                continue;
            if (next < ranges.Count)
                dates.To = Math.Min(to, origin + ranges[next].From);
            return true;
        }
        dates = default;
        return false;
    }

    /// <summary>Call it only after the search, which may have the pass started again part of the way.</summary>
    public void Add(in Origins origins, (double From, double To) dates)
    {
        foreach ((Clocks clock, List<(double From, double To)> ranges) in clocks)
            Add(ranges, dates.From - origins.Of(clock), dates.To - origins.Of(clock));
    }

    private static int FirstEndingAfter(List<(double From, double To)> ranges, double reading)
    {
        (int low, int high) = (0, ranges.Count);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = ranges[middle].To > reading ? (low, middle) : (middle + 1, high);
        }
        return low;
    }

    private void Add(List<(double From, double To)> ranges, double from, double to)
    {
        int first = FirstEndingAfter(ranges, from - (2 * slack));
        int end = first;
        for (; end < ranges.Count && ranges[end].From <= to + (2 * slack); end++)
            (from, to) = (Math.Min(from, ranges[end].From), Math.Max(to, ranges[end].To));
        ranges.RemoveRange(first, end - first);
        ranges.Insert(first, (from, to));
    }
}
