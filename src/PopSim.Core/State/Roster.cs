namespace PopSim;

/// <summary>
/// The living. Each keeps one slot for life, so that other structures can point at it. A dense list of the slots in
/// use gives a uniform draw, and a removal swaps with its last.
/// </summary>
internal sealed class Roster<T>(int capacity, ulong key)
{
    private Unchecked<Resident<T>> residents = new(HugePages.Grown<Resident<T>>([], 0, capacity));
    private Unchecked<int> slots = new(HugePages.Grown<int>([], 0, capacity)); // The living, then the free slots.
    private int used;
    private IndexSampler sampler = new(key);

    public int Count { get; private set; }

    public int Capacity => slots.Items.Length;

    public ref Resident<T> this[int slot] => ref residents[slot];

    public int SlotAt(int position) => slots[position];

    /// <summary>The individual in a slot, at the given date.</summary>
    [MethodImpl(AggressiveInlining)]
    public Individual<T> View(int slot, double time)
    {
        ref Resident<T> life = ref residents[slot];
        return new Individual<T>(life.Traits, life.Id, slot, life.Birth, life.Entry, life.SpellStart, time);
    }

    [MethodImpl(AggressiveInlining)]
    public int DrawPosition()
    {
        int position = sampler.Draw(slots, Count, out int coming);
        if (coming >= 0)
            Fetch(coming);
        return position;
    }

    [MethodImpl(AggressiveInlining)]
    public int Draw() => slots[DrawPosition()];

    [MethodImpl(AggressiveInlining)]
    public void Fetch(int slot) => Prefetch.Item(ref residents[slot]);

    [MethodImpl(AggressiveInlining)]
    public bool Holds(int slot, int id) =>
        (uint)slot < (uint)used && residents[slot].Id == id && residents[slot].Position < Count;

    public IEnumerable<int> Slots() => Enumerable.Range(0, Count).Select(SlotAt);

    public IEnumerable<T> Traits()
    {
        for (int position = 0; position < Count; position++)
            yield return residents[slots[position]].Traits;
    }

    /// <summary>Gives a slot to the life recorded at the given place.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Add(in Individual<T> individual, LifePlace place)
    {
        if (Count == used)
        {
            if (used == slots.Items.Length)
                Grow();
            slots[used] = used++;
        }
        int slot = slots[Count];
        ref Resident<T> resident = ref residents[slot];
        resident.Position = Count++;
        resident.Place = place;
        resident.Traits = individual.Traits;
        resident.Id = individual.Id;
        resident.Birth = individual.Birth;
        resident.Entry = individual.Entry;
        resident.SpellStart = individual.SpellStart;
        return slot;
    }

    [MethodImpl(AggressiveInlining)]
    public void Remove(int slot)
    {
        int position = residents[slot].Position;
        Count--;
        int moved = slots[Count];
        slots[position] = moved;
        residents[moved].Position = position;
        slots[Count] = slot;
        residents[slot].Position = Count;
    }

    private void Grow()
    {
        int larger = (int)Math.Min(used + (used / 2L) + 16, Array.MaxLength);
        residents = new(HugePages.Grown(residents.Items, used, larger));
        slots = new(HugePages.Grown(slots.Items, used, larger));
    }
}

/// <summary>Where a run records a life.</summary>
internal readonly record struct LifePlace(int Block, int Row);

/// <summary>A living individual, with its position in the dense list and the place where its life is recorded.</summary>
internal struct Resident<T>
{
    public T Traits;
    public double Birth;
    public double Entry;
    public double SpellStart;
    public int Id;
    public int Position;

    /// <summary>The number of its traits, if the engine numbers them.</summary>
    public short State;

    private ushort row;
    private int block;

    public LifePlace Place
    {
        readonly get => new(block, row);
        set => (block, row) = (value.Block, (ushort)value.Row);
    }

    public readonly Origins Origins => Origins.OfLife(Birth, SpellStart);
}
