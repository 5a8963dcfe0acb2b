using PopSim.Core.Models;
using PopSim.Core.Randomness;

namespace PopSim.Core.Running;

/// <summary>A candidate as one of its cells sees it.</summary>
/// <param name="Level">Its mark, made negative if it leaves the cell.</param>
/// <param name="Other">The cell at the other end of a move, or -1.</param>
internal readonly record struct Mark(float Level, int Other)
{
    /// <summary>The cell's factor above which the candidate adds one more to the cell's total.</summary>
    public double Threshold(double[] factors)
    {
        double other = Other < 0 ? 1 : factors[Other];
        return float.IsNegative(Level) ? other / -Level : other * Level;
    }
}

/// <summary>
/// Decides one thread's candidates of one event, and writes them down. A candidate happens if its mark, in the range, is below
/// the factor of the cell that it adds to, over that of the cell that it takes from.
/// </summary>
internal sealed class MarkTest<T>(
    FactorSearch<T> search,
    ModelEvent<T> modelEvent,
    (double Low, double High) range,
    AlignmentTry current
) : IMarkTest<T>
{
    private const int EventsPerReport = 1024;

    private readonly Alignment<T> alignment = search.Alignment;
    private readonly double[] factors = search.Factors;
    private readonly List<Candidate>? candidates = current.NewCandidates();
    private readonly Rng rng = Rng.ForRekeying();
    private readonly List<int> party = [];

    public List<Mark>?[] Marks { get; } = new List<Mark>?[search.Factors.Length];

    /// <summary>By cell, the events that added to it less those that took from it.</summary>
    public long[] Net { get; } = new long[search.Factors.Length];

    /// <summary>By cell, the events of both kinds.</summary>
    public long[] Gross { get; } = new long[search.Factors.Length];

    /// <summary>Whether any candidate would change the sum of all the cells.</summary>
    public bool IsOpen { get; private set; }

    /// <summary>The part of the try's size that it has not yet been told of.</summary>
    public int Unreported { get; private set; }

    public bool WasRuled { get; private set; }

    [MethodImpl(AggressiveOptimization)]
    public bool Keeps(in Occurrence<T> candidate, ulong lineage, ulong kernelKey, double uniform)
    {
        int own = alignment.CellOf(candidate.Subject);
        (int to, int from) = alignment.IsNet ? (-1, own) : (own, -1);
        if (alignment.IsNet && modelEvent.Kind == Effect.Entry)
            return KeepsNewcomers(candidate.Subject.Time, lineage, kernelKey, uniform);
        if (alignment.IsNet && modelEvent.Kind == Effect.Swap)
            to = Destination(candidate, kernelKey);
        return Decide(to, from, lineage, candidate.Subject.Time, uniform);
    }

    public bool KeepsEntry(double date, ulong kernelKey, double uniform) =>
        alignment.IsNet
            ? KeepsNewcomers(date, kernelKey, kernelKey, uniform)
            : Decide(alignment.CellOf(default(Individual<T>).At(date)), -1, kernelKey, date, uniform);

    private static ulong KeyOf(double date, double uniform) =>
        Keys.Derive(BitConverter.DoubleToUInt64Bits(uniform), BitConverter.DoubleToInt64Bits(date));

    private double MarkOf(double uniform) => double.Lerp(range.Low, range.High, uniform);

    private int Destination(in Occurrence<T> candidate, ulong kernelKey)
    {
        Individual<T> before = candidate.Subject;
        rng.Rekey(kernelKey);
        T after = modelEvent.Kernels.Becomes!(rng, candidate);
        return alignment.CellOf(
            new Individual<T>(after, before.Id, before.Slot, before.Birth, before.Entry, before.Time, before.Time)
        );
    }

    // Those who arrive together come or stay away together, under the factor of the first who has a cell. Each is counted.
    private bool KeepsNewcomers(double date, ulong lineage, ulong kernelKey, double uniform)
    {
        rng.Rekey(kernelKey);
        party.Clear();
        Kernels<T> kernels = modelEvent.Kernels;
        foreach ((double age, T traits) in kernels.Newcomers?.Invoke(rng, date) ?? [kernels.Newcomer!(rng, date)])
        {
            int cell = alignment.CellOf(new Individual<T>(traits, id: -1, slot: 0, date - age, date, date, date));
            if (cell >= 0)
                party.Add(cell);
        }
        bool isKept = Decide(party.Count > 0 ? party[0] : -1, -1, lineage, date, uniform);
        for (int i = 1; i < party.Count; i++)
            Note(party[i], 1, -1, new Draw(lineage, KeyOf(date, uniform), MarkOf(uniform), isKept));
        return isKept;
    }

    [MethodImpl(AggressiveOptimization)]
    private bool Decide(int to, int from, ulong lineage, double date, double uniform)
    {
        double mark = MarkOf(uniform);
        WasRuled = false;
        Unreported += mark < 1 ? 1 : 0;
        if (Unreported == EventsPerReport)
        {
            Unreported = 0;
            current.Grow(EventsPerReport);
        }
        if (to == from)
            return mark < 1;
        double factor = (to < 0 ? 1 : factors[to]) / (from < 0 ? 1 : factors[from]);
        ulong key = KeyOf(date, uniform);
        WasRuled = current.Rulings.TryGetValue(key, out bool ruling) && factor > 0;
        bool isKept = WasRuled ? ruling : mark < factor;
        var draw = new Draw(lineage, key, mark, isKept);
        if (to >= 0)
            Note(to, 1, from, draw);
        if (from >= 0)
            Note(from, -1, to, draw);
        IsOpen |= to < 0 || from < 0;
        return isKept;
    }

    [MethodImpl(AggressiveInlining)]
    private void Note(int cell, sbyte sign, int other, in Draw draw)
    {
        (Marks[cell] ??= []).Add(new Mark(sign * (float)draw.Mark, other));
        Net[cell] += draw.IsKept ? sign : 0;
        Gross[cell] += draw.IsKept ? 1 : 0;
        candidates?.Add(new Candidate(draw.Lineage, draw.Key, search.FirstCell + cell, sign, draw.IsKept));
    }

    private readonly record struct Draw(ulong Lineage, ulong Key, double Mark, bool IsKept);
}
