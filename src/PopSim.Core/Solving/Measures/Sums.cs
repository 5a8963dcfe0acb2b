using System.Runtime.InteropServices;

namespace PopSim.Core.Solving;

/// <summary>Additions to a measure's figures, in order. They can be taken back, or scaled once their weight is known.</summary>
internal sealed class Sums
{
    /// <summary>In place of a figure: the size of amounts that may cancel, against which the error is judged.</summary>
    private const int Gross = -1;

    private readonly List<(int Figure, double Amount)> entries = [];

    public int Count => entries.Count;

    [MethodImpl(AggressiveInlining)]
    public void Add(int figure, double amount) => entries.Add((figure, amount));

    /// <summary>For an amount of either sign, paid to so many.</summary>
    [MethodImpl(AggressiveInlining)]
    public void AddSigned(int figure, double amount, double count)
    {
        Add(figure, amount * count);
        AddGross(Math.Abs(amount) * count);
    }

    [MethodImpl(AggressiveInlining)]
    public void AddGross(double size) => Add(Gross, size);

    public void KeepFirst(int count) => CollectionsMarshal.SetCount(entries, count);

    public void Scale(int from, int to, double times)
    {
        foreach (ref (int Figure, double Amount) entry in CollectionsMarshal.AsSpan(entries)[from..to])
            entry.Amount *= times;
    }

    /// <summary>Adds a range of entries, times a weight, to the figures. Their last place holds the gross amount.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void AddTo(double[] figures, int from, int to, double weight)
    {
        foreach ((int figure, double amount) in CollectionsMarshal.AsSpan(entries)[from..to])
            figures[figure == Gross ? figures.Length - 1 : figure] += weight * amount;
    }
}
