namespace PopSim;

/// <summary>
/// Slots grouped by the size of their bounds, within a factor of 1.5. Each is drawn in proportion to the largest bound
/// its group has seen, so a draw takes constant time and is mostly accepted, and always where bounds are equal.
/// </summary>
internal sealed class BoundGroups(int capacity, ulong key)
{
    private Group[] groups = [];
    private IndexSampler[] samplers = []; // By group, and apart so that the groups lie close together.
    private Seat[] seats = []; // By slot.

    /// <summary>Summed afresh at each change, so that no rounding builds up and an empty set has exactly 0.</summary>
    public double Total { get; private set; }

    [MethodImpl(AggressiveInlining)]
    public void Add(int slot, double bound)
    {
        long size = BitConverter.DoubleToInt64Bits(bound) >> 51; // The exponent, and one more bit.
        int index = Find(size, bound);
        if (slot >= seats.Length)
            seats = HugePages.Grown(seats, seats.Length, Math.Max(capacity, slot + (slot / 2) + 1));

        ref Group group = ref groups[index];
        if (group.Count == group.Slots.Length)
            Grow(ref group);
        if (group.Bounds is not null || bound != group.Bound)
        {
            (group.Bounds ??= Columns.Filled(group.Bound, group.Slots.Length))[group.Count] = bound;
            group.Bound = double.MaxNative(group.Bound, bound);
        }
        group.Slots[group.Count] = slot;
        seats[slot] = new Seat(index + 1, group.Count++);
        Sum();
    }

    /// <summary>False if the slot is in no group.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Remove(int slot)
    {
        if (slot >= seats.Length || seats[slot] is not { GroupNumber: > 0 } seat)
            return false;
        ref Group group = ref groups[seat.GroupNumber - 1];
        seats[group.Slots[seat.Position] = group.Slots[--group.Count]] = seat;
        seats[slot] = default;
        if (group.Bounds is { } bounds)
            bounds[seat.Position] = bounds[group.Count];
        Sum();
        return true;
    }

    /// <summary>Draws a slot, with its own bound and the one that it was drawn under. The total must be positive.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Draw(ref DrawBuffer uniforms, out double own, out double bound, out int coming)
    {
        int index = 0;
        if (groups.Length > 1)
        {
            double target = uniforms.Next() * Total;
            for (int i = 0; i < groups.Length - 1; i++)
                index += Unsafe.BitCast<bool, byte>(target >= groups[i].Cumulative);
        }
        ref Group group = ref groups[index];
        int position = samplers[index].Draw(new(group.Slots), group.Count, out coming);
        (own, bound) = (group.Bounds is { } bounds ? bounds[position] : group.Bound, group.Bound);
        return group.Slots[position];
    }

    [MethodImpl(AggressiveInlining)]
    public void Fetch(int slot)
    {
        if (slot < seats.Length)
            Prefetch.Item(ref seats[slot]);
    }

    private static void Grow(ref Group group)
    {
        int larger = Math.Max(8, 2 * group.Count);
        (group.Slots, group.Bounds) = (
            HugePages.Grown(group.Slots, group.Count, larger),
            Columns.Resized(group.Bounds, group.Count, larger)
        );
    }

    [MethodImpl(AggressiveInlining)]
    private int Find(long size, double bound)
    {
        // No early exit, whose branch would be a coin toss.
        int number = 0;
        for (int i = 0; i < groups.Length; i++)
            number += (i + 1) * Unsafe.BitCast<bool, byte>(groups[i].Size == size);
        return number > 0 ? number - 1 : Open(size, bound);
    }

    private int Open(long size, double bound)
    {
        groups =
        [
            .. groups,
            new Group
            {
                Size = size,
                Bound = bound,
                Slots = [],
            },
        ];
        samplers = [.. samplers, new IndexSampler(Keys.Derive(key, size))];
        return groups.Length - 1;
    }

    [MethodImpl(AggressiveInlining)]
    private void Sum()
    {
        double total = 0;
        foreach (ref Group group in groups.AsSpan())
            group.Cumulative = total += group.Count * group.Bound;
        Total = total;
    }

    /// <summary>Groups are numbered from 1, so that the default is no seat.</summary>
    private readonly record struct Seat(int GroupNumber, int Position);

    private struct Group
    {
        public long Size;
        public double Bound;
        public double Cumulative;
        public int Count;
        public int[] Slots;

        /// <summary>Absent while all are equal.</summary>
        public double[]? Bounds;
    }
}
