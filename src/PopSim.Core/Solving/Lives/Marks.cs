using System.Runtime.InteropServices;

namespace PopSim.Core.Solving;

/// <summary>Readings of one clock, in order. Those that differ only by rounding count as one.</summary>
internal sealed class Marks(double slack)
{
    private readonly List<double> marks = [];

    public int Count => marks.Count;

    /// <summary>Zero if there is none.</summary>
    public double Last => marks.Count == 0 ? 0 : marks[^1];

    public ReadOnlySpan<double> All => CollectionsMarshal.AsSpan(marks);

    /// <summary>False if it was there already.</summary>
    public bool Add(double mark)
    {
        if (!double.IsFinite(mark) || Has(mark))
            return false;
        double round = Math.Round(mark, 8);
        marks.Insert(Rank(mark), Math.Abs(round - mark) < slack / 4 ? round : mark);
        return true;
    }

    public void Clear() => marks.Clear();

    public void AddAll(IEnumerable<double> others)
    {
        foreach (double mark in others.Order())
            Add(mark);
    }

    public bool Has(double reading) => After(reading - (2 * slack)) <= reading + slack;

    /// <summary>The first that is clearly later; infinity if there is none.</summary>
    public double After(double reading) =>
        Rank(reading + slack) is var next && next < marks.Count ? marks[next] : double.PositiveInfinity;

    private int Rank(double reading) => All.BinarySearch(reading) is var found && found >= 0 ? found + 1 : ~found;
}
