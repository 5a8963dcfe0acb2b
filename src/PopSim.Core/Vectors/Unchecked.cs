using System.Numerics;
#if !RANGE_CHECKS
using System.Runtime.InteropServices;
#endif

namespace PopSim.Core.Vectors;

/// <summary>
/// An array without range checks, with which the benchmark's human takes 11% longer, and markov 5%. Only for indices
/// that are in range by construction, and never for one that a user's value could put out of range.
/// A build with <c>-p:RangeChecks=true</c> checks them all.
/// </summary>
internal readonly struct Unchecked<TItem>(TItem[] items)
{
    public Unchecked(int length)
        : this(new TItem[length]) { }

    public TItem[] Items => items;

    public ref TItem this[int index]
    {
        [MethodImpl(AggressiveInlining)]
#if RANGE_CHECKS
        get => ref items[index];
#else
        get => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(items), (nuint)(uint)index);
#endif
    }
}

/// <summary>The same array, held for the length of a loop by its first item, which saves a null check at each use.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly ref struct Held<TItem>(Unchecked<TItem> array)
{
#if RANGE_CHECKS
    private readonly Span<TItem> items = array.Items;

    public ref TItem this[int index]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref items[index];
    }

    public ref Vector<TItem> VectorAt(int index) =>
        ref Unsafe.As<TItem, Vector<TItem>>(ref items.Slice(index, Vector<TItem>.Count)[0]);

    public ReadOnlySpan<TItem> First(int count) => items[..count];
#else
    private readonly ref TItem first = ref array[0];

    public ref TItem this[int index]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref Unsafe.Add(ref first, (nuint)(uint)index);
    }

    /// <summary>The items from an index on, as one vector.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref Vector<TItem> VectorAt(int index) => ref Unsafe.As<TItem, Vector<TItem>>(ref this[index]);

    [MethodImpl(AggressiveInlining)]
    public ReadOnlySpan<TItem> First(int count) => MemoryMarshal.CreateReadOnlySpan(ref first, count);
#endif

    [MethodImpl(AggressiveInlining)]
    public static implicit operator Held<TItem>(Unchecked<TItem> array) => new(array);
}
