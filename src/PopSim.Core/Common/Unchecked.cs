using System.Numerics;
using System.Runtime.InteropServices;

namespace PopSim;

/// <summary>
/// An array without range checks, which are a quarter of the instructions in the hottest loops. Only for indices
/// that are in range by construction, and never for one that a user's value could put out of range.
/// </summary>
internal readonly struct Unchecked<TItem>(TItem[] items)
{
    public Unchecked(int length)
        : this(new TItem[length]) { }

    public TItem[] Items => items;

    public ref TItem this[int index]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(items), (nuint)(uint)index);
    }

    /// <summary>The items from an index on, as one vector.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref Vector<TItem> VectorAt(int index) => ref Unsafe.As<TItem, Vector<TItem>>(ref this[index]);
}
