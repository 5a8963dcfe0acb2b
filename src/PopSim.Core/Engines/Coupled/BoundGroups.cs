namespace PopSim;

/// <summary>
/// Slots grouped by the size of their bounds, within a factor of 1.5. Each is drawn in proportion to the largest bound
/// its group has seen, so a draw takes constant time and is mostly accepted, and always where bounds are equal.
/// </summary>
internal sealed class BoundGroups(int capacity)
{
    private Group[] groups = [];
    private Seat[] seats = []; // By slot.

    /// <summary>Summed afresh at each change, so that no rounding builds up and an empty set has exactly 0.</summary>
    public double Total { get; private set; }

    [MethodImpl(AggressiveInlining)]
    public void Add(int slot, double bound)
    {
        long size = BitConverter.DoubleToInt64Bits(bound) >> 51; // The exponent, and one more bit.
        int index = 0;
        while (index < groups.Length && groups[index].Size != size) index++;
        if (index == groups.Length) groups = [.. groups, new Group { Size = size, Members = [] }];
        if (slot >= seats.Length) Array.Resize(ref seats, Math.Max(capacity, slot + (slot / 2) + 1));

        ref Group group = ref groups[index];
        if (group.Count == group.Members.Length) group.Members = Columns.Resized(group.Members, group.Count, Math.Max(8, 2 * group.Count));
        group.Bound = double.MaxNative(group.Bound, bound);
        group.Members[group.Count] = new Member(slot, bound);
        seats[slot] = new Seat(index + 1, group.Count++);
        Sum();
    }

    /// <summary>False if the slot is in no group.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Remove(int slot)
    {
        if (slot >= seats.Length || seats[slot] is not { GroupNumber: > 0 } seat) return false;
        ref Group group = ref groups[seat.GroupNumber - 1];
        Member last = group.Members[seat.Position] = group.Members[--group.Count];
        seats[last.Slot] = seat;
        seats[slot] = default;
        Sum();
        return true;
    }

    /// <summary>Draws a slot, with its own bound and the one that it was drawn under. The total must be positive.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Draw(ref RandomStream stream, out double own, out double bound)
    {
        int index = 0;
        if (groups.Length > 1)
        {
            double target = stream.NextDouble() * Total;
            for (int i = 0; i < groups.Length - 1; i++) index += Unsafe.BitCast<bool, byte>(target >= groups[i].Cumulative);
        }
        ref Group group = ref groups[index];
        Member member = group.Members[stream.NextIndex(group.Count)];
        (own, bound) = (member.Bound, group.Bound);
        return member.Slot;
    }

    [MethodImpl(AggressiveInlining)]
    private void Sum()
    {
        double total = 0;
        foreach (ref Group group in groups.AsSpan()) group.Cumulative = total += group.Count * group.Bound;
        Total = total;
    }

    private readonly record struct Member(int Slot, double Bound);

    /// <summary>Groups are numbered from 1, so that the default is no seat.</summary>
    private readonly record struct Seat(int GroupNumber, int Position);

    private struct Group
    {
        public long Size;
        public double Bound;
        public double Cumulative;
        public int Count;
        public Member[] Members;
    }
}
