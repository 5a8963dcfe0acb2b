namespace PopSim;

/// <summary>
/// The living. Each keeps one slot for life, so that other structures can point at it. A dense list of the slots in
/// use gives a uniform draw, and a removal swaps with its last.
/// </summary>
internal sealed class Roster<T>(int capacity)
{
    private Individual<T>[] individuals = GC.AllocateUninitializedArray<Individual<T>>(capacity);
    private Place[] places = GC.AllocateUninitializedArray<Place>(capacity);
    private int[] slots = GC.AllocateUninitializedArray<int>(capacity); // The living, then the free slots.
    private int used;

    public int Count { get; private set; }

    public int Capacity => slots.Length;

    /// <summary>The individual in a slot. Its <c>Time</c> is stale.</summary>
    public ref Individual<T> this[int slot] => ref individuals[slot];

    public int SlotAt(int position) => slots[position];

    public ref readonly Place PlaceOf(int slot) => ref places[slot];

    [MethodImpl(AggressiveInlining)]
    public int Draw(ref RandomStream stream) => slots[stream.NextIndex(Count)];

    public bool Holds(int slot, int id) => (uint)slot < (uint)used && places[slot].Position < Count && individuals[slot].Id == id;

    public IEnumerable<T> Traits()
    {
        for (int position = 0; position < Count; position++) yield return individuals[slots[position]].Traits;
    }

    /// <summary>Takes a slot for the life recorded at the given block and row. The caller fills it.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Add(int block, int row)
    {
        if (Count == used)
        {
            if (used == slots.Length) Grow();
            slots[used] = used++;
        }
        int slot = slots[Count];
        places[slot] = new Place { Position = Count++, Block = block, Row = row };
        return slot;
    }

    [MethodImpl(AggressiveInlining)]
    public void Remove(int slot)
    {
        int position = places[slot].Position;
        int moved = slots[position] = slots[--Count];
        places[moved].Position = position;
        slots[Count] = slot;
        places[slot].Position = Count;
    }

    private void Grow()
    {
        int larger = (int)Math.Min(used + (used / 2L) + 16, Array.MaxLength);
        individuals = Columns.Resized(individuals, used, larger);
        places = Columns.Resized(places, used, larger);
        slots = Columns.Resized(slots, used, larger);
    }
}

/// <summary>Where a living individual stands in the dense list, and where its life is recorded.</summary>
internal struct Place
{
    public int Position;
    public int Block;
    public int Row;
}
