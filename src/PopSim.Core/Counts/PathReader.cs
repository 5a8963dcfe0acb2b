using System.Runtime.InteropServices;
using PopSim.Core.Vectors;

namespace PopSim.Core.Counts;

/// <summary>Works out the counts after any entry of a whole path. Reading in order costs one jump for each entry.</summary>
internal sealed class PathReader(PathSegment path, Jump[] jumps, int species)
{
    private readonly double[] counts = new double[species];
    private int reached = -1;

    /// <summary>The counts after the entry, valid until the next call.</summary>
    public double[] After(int entry)
    {
        if (entry != reached + 1 || FixedJumpAt(entry) is null)
        {
            int row = RowAt(entry);
            if (entry < reached || path.RowEntries[row] > reached)
            {
                CollectionsMarshal.AsSpan(path.Rows).Slice(row * species, species).CopyTo(counts);
                reached = path.RowEntries[row];
            }
        }
        while (reached < entry)
            jumps[path.Jumps[++reached]].AddTo(new Unchecked<double>(counts), 1);
        return counts;
    }

    /// <summary>The last entry at or before the date, or -1.</summary>
    public int EntryAt(double date)
    {
        int low = 0;
        int high = path.Dates.Count;
        while (low < high)
        {
            int middle = low + ((high - low) / 2);
            (low, high) = path.Dates[middle] <= date ? (middle + 1, high) : (low, middle);
        }
        return low - 1;
    }

    /// <summary>The transition or action behind an entry, if it has one.</summary>
    public string? NameOf(int entry) =>
        path.Jumps[entry] is >= 0 and int jump ? jumps[jump].Transition.Name : path.RowActions[RowAt(entry)];

    /// <summary>The start, and each date that ends with other counts than it began with.</summary>
    public List<double> DatesOfChange()
    {
        List<double> dates = [];
        double[] before = new double[species];
        for (int first = 0, last = 0; first < path.Dates.Count; first = ++last)
        {
            while (last + 1 < path.Dates.Count && path.Dates[last + 1] == path.Dates[first])
                last++;
            if (first == 0 || Changes(first, last, before))
                dates.Add(path.Dates[first]);
        }
        return dates;
    }

    private bool Changes(int first, int last, double[] before)
    {
        if (first == last && FixedJumpAt(first) is { } jump)
            return Array.Exists(jump.Changes, change => change.Amount != 0);
        After(first - 1).CopyTo(before, 0);
        return !before.AsSpan().SequenceEqual(After(last));
    }

    private Jump? FixedJumpAt(int entry) =>
        path.Jumps[entry] is >= 0 and int jump && jumps[jump].Effect is null ? jumps[jump] : null;

    private int RowAt(int entry) => path.RowEntries.BinarySearch(entry) is var found && found >= 0 ? found : ~found - 1;
}
