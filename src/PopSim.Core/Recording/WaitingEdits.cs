using PopSim.Core.Vectors;

namespace PopSim.Core.Recording;

/// <summary>An end, or a change to other traits whose duration counts from <paramref name="Since"/>. That is NaN for an end.</summary>
internal readonly record struct LifeEdit<T>(double Time, double Since, T After, ushort Row, ushort Label);

/// <summary>
/// The latest ends and changes in one block, in order. On one clock they fall on blocks at random, and each would wait for
/// memory. Written many at a time, they share their waits.
/// </summary>
internal struct WaitingEdits<T>
{
    private const int Most = 512;

    private Unchecked<LifeEdit<T>> edits;
    private int count;
    private int room;

    public readonly bool IsFull => count == Most;

    [MethodImpl(AggressiveInlining)]
    public ref LifeEdit<T> Add()
    {
        if (count == room)
            edits = new(Columns.Resized(edits.Items ?? [], count, room = Math.Max(2, 4 * room)));
        return ref edits[count++];
    }

    /// <summary>They last until the next is added.</summary>
    public ReadOnlySpan<LifeEdit<T>> TakeAll()
    {
        ReadOnlySpan<LifeEdit<T>> all = edits.Items.AsSpan(0, count);
        count = 0;
        return all;
    }
}
