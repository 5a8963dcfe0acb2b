namespace PopSim;

/// <summary>
/// Slots grouped by the size of their bounds, within a factor of 1.5. Each is drawn in proportion to the largest bound
/// its group has seen, so a draw takes constant time and is mostly accepted, and always where bounds are equal.
/// </summary>
internal sealed class BoundGroups(int capacity, ulong key)
{
    private Unchecked<Group> groups = new([]);
    private Unchecked<IndexSampler> samplers = new([]); // By group, and apart so that the groups lie close together.
    private Unchecked<int> positions = new([]); // By slot: its place in its group.

    /// <summary>Summed afresh at each change, so that no rounding builds up and an empty set has exactly 0.</summary>
    public double Total { get; private set; }

    /// <summary>The group for a bound, which from now on covers it.</summary>
    [MethodImpl(AggressiveInlining)]
    public int GroupFor(double bound)
    {
        long size = BitConverter.DoubleToInt64Bits(bound) >> 51; // The exponent, and one more bit.

        // No early exit, whose branch would be a coin toss.
        int number = 0;
        Group[] all = groups.Items;
        for (int i = 0; i < all.Length; i++)
            number += (i + 1) * Unsafe.BitCast<bool, byte>(all[i].Size == size);
        if (number == 0)
            return Open(size, bound);
        ref Group group = ref groups[number - 1];
        if (group.Bounds is null && bound != group.Bound)
            group.Bounds = Columns.Filled(group.Bound, group.Slots.Items.Length);
        if (bound > group.Bound)
            Raise(ref group, bound);
        return number - 1;
    }

    [MethodImpl(AggressiveInlining)]
    public void Add(int slot, int index, double bound)
    {
        ref Group group = ref groups[index];
        int position = group.Count;
        if (position == group.Slots.Items.Length || slot >= positions.Items.Length)
            MakeRoom(ref group, slot);
        group.Count = position + 1;
        group.Slots[position] = slot;
        positions[slot] = position;
        if (group.Bounds is { } bounds)
            bounds[position] = bound;
        Sum(ref group);
    }

    /// <summary>The slot must be in that group.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Remove(int slot, int index)
    {
        ref Group group = ref groups[index];
        Held<int> slots = group.Slots;
        Held<int> places = positions;
        int position = places[slot];
        int last = --group.Count;
        int moved = slots[last];
        slots[position] = moved;
        places[moved] = position;
        if (group.Bounds is { } bounds)
            bounds[position] = bounds[last];
        Sum(ref group);
    }

    /// <summary>Draws a slot, with its own bound and the one that it was drawn under. The total must be positive.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Draw(ref DrawBuffer uniforms, out double own, out double bound, out int coming)
    {
        int index = 0;
        Group[] all = groups.Items;
        if (all.Length > 1)
        {
            double target = uniforms.Next() * Total;
            for (int i = 0; i < all.Length - 1; i++)
                index += Unsafe.BitCast<bool, byte>(target >= all[i].Cumulative);
        }
        ref Group group = ref groups[index];
        int position = samplers[index].Draw(group.Slots, group.Count, out coming);
        bound = group.Bound;
        own = group.Bounds is { } bounds ? bounds[position] : bound;
        return group.Slots[position];
    }

    [MethodImpl(AggressiveInlining)]
    public void Fetch(int slot)
    {
        if (slot < positions.Items.Length)
            Prefetch.Item(ref positions[slot]);
    }

    [MethodImpl(AggressiveInlining)]
    private void Sum(ref Group changed)
    {
        double sum = changed.Weight = changed.Count * changed.Bound;
        Group[] all = groups.Items;
        if (all.Length > 1)
        {
            sum = 0;
            for (int i = 0; i < all.Length; i++)
                all[i].Cumulative = sum += all[i].Weight;
        }
        Total = sum;
    }

    private void Raise(ref Group group, double bound)
    {
        group.Bound = bound;
        Sum(ref group);
    }

    [MethodImpl(NoInlining)]
    private void MakeRoom(ref Group group, int slot)
    {
        if (slot >= positions.Items.Length)
        {
            int length = Math.Max(capacity, slot + (slot / 2) + 1);
            positions = new(HugePages.Grown(positions.Items, positions.Items.Length, length));
        }
        if (group.Count < group.Slots.Items.Length)
            return;
        int larger = Math.Max(8, group.Count < capacity ? Math.Min(4 * group.Count, capacity) : 2 * group.Count);
        group.Slots = new(HugePages.Grown(group.Slots.Items, group.Count, larger));
        group.Bounds = Columns.Resized(group.Bounds, group.Count, larger);
    }

    private int Open(long size, double bound)
    {
        var opened = new Group
        {
            Size = size,
            Bound = bound,
            Slots = new([]),
        };
        groups = new([.. groups.Items, opened]);
        samplers = new([.. samplers.Items, new IndexSampler(Keys.Derive(key, size))]);
        Sum(ref groups.Items[^1]);
        return groups.Items.Length - 1;
    }

    private struct Group
    {
        public long Size;
        public double Bound;
        public double Weight;
        public double Cumulative;
        public int Count;
        public Unchecked<int> Slots;

        /// <summary>Absent while all are equal.</summary>
        public double[]? Bounds;
    }
}
