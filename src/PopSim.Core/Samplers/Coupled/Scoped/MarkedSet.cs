using System.Runtime.InteropServices;

namespace PopSim;

/// <summary>Numbers that wait to be seen to, each once.</summary>
internal sealed class MarkedSet
{
    private readonly List<int> marked = [];
    private bool[] isMarked = [];

    public ReadOnlySpan<int> All => CollectionsMarshal.AsSpan(marked);

    public bool Has(int number) => number < isMarked.Length && isMarked[number];

    [MethodImpl(AggressiveInlining)]
    public void Mark(int number)
    {
        if (number >= isMarked.Length)
            Array.Resize(ref isMarked, (2 * number) + 1);
        if (isMarked[number])
            return;
        isMarked[number] = true;
        marked.Add(number);
    }

    [MethodImpl(AggressiveInlining)]
    public void Clear()
    {
        foreach (int number in All)
            isMarked[number] = false;
        marked.Clear();
    }
}
