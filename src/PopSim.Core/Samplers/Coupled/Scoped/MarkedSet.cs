using PopSim.Core.Vectors;

namespace PopSim.Core.Samplers;

/// <summary>Numbers that wait to be seen to, each once.</summary>
internal sealed class MarkedSet
{
    private ByNumber<int> marked = new();
    private ByNumber<bool> isMarked = new();
    private int count;

    public ReadOnlySpan<int> All => ((Held<int>)marked.Items).First(count);

    public bool Has(int number) => isMarked.Open(number);

    [MethodImpl(AggressiveInlining)]
    public void Mark(int number)
    {
        ref bool isIn = ref isMarked.Open(number);
        if (isIn)
            return;
        isIn = true;
        marked.Open(count++) = number;
    }

    [MethodImpl(AggressiveInlining)]
    public void Clear()
    {
        foreach (int number in All)
            isMarked[number] = false;
        count = 0;
    }
}
