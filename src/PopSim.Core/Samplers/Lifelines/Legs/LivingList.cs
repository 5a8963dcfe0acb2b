namespace PopSim.Core.Samplers;

/// <summary>The slots of the living, numbered from 0. A removal swaps with the last.</summary>
internal sealed class LivingList(IEnumerable<int> living)
{
    private readonly List<int> slots = [.. living];
    private readonly Dictionary<int, int> moved = []; // The positions of those who are not where they began.
    private int[]? first; // The slots as they were before any edit, which is in order.

    public int this[int position] => slots[position];

    public void Add(int slot)
    {
        first ??= [.. slots];
        moved[slot] = slots.Count;
        slots.Add(slot);
    }

    public void Remove(int slot)
    {
        first ??= [.. slots];
        if (!moved.Remove(slot, out int position))
            position = Array.BinarySearch(first, slot);
        int last = slots[^1];
        slots[position] = last;
        slots.RemoveAt(slots.Count - 1);
        if (last != slot)
            moved[last] = position;
    }
}
