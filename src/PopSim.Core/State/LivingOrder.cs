using PopSim.Core.Vectors;

namespace PopSim.Core.State;

/// <summary>The slots of the living in a dense list, for uniform draws. A removal swaps with the last.</summary>
internal sealed class LivingOrder(LifeRecords records, ulong key)
{
    private readonly Field<int> place = records.AddField<int>();
    private ByNumber<int> slots = new();
    private IndexSampler sampler = new(key);

    public int Count { get; private set; }

    public int this[int position] => slots[position];

    public ReadOnlySpan<int> Slots => slots.Items.Items.AsSpan(0, Count);

    public int PositionOf(int slot) => records.At(slot, place);

    [MethodImpl(AggressiveInlining)]
    public int DrawPosition()
    {
        int position = sampler.Draw(slots.Items, Count, out int coming);
        if (coming >= 0)
            records.Fetch(coming);
        return position;
    }

    [MethodImpl(AggressiveInlining)]
    public int Draw() => slots[DrawPosition()];

    [MethodImpl(AggressiveInlining)]
    public void Add(int slot)
    {
        slots.Open(Count) = slot;
        records.At(slot, place) = Count++;
    }

    [MethodImpl(AggressiveInlining)]
    public void Remove(int slot)
    {
        int position = records.At(slot, place);
        int moved = slots[position] = slots[--Count];
        records.At(moved, place) = position;
    }
}
