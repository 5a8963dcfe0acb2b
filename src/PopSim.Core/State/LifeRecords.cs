using PopSim.Core.Hazards;
using PopSim.Core.Vectors;

namespace PopSim.Core.State;

/// <summary>Where a run records a life.</summary>
internal readonly record struct LifePlace(int Block, int Row);

/// <summary>What every living individual has. Its traits are those of its state.</summary>
internal struct LifeRecord
{
    public double Birth;
    public double Entry;
    public double SpellStart;
    public int Id;
    public int State;
    public LifePlace Place;

    public readonly Origins Origins => Origins.OfLife(Birth, SpellStart);
}

/// <summary>A further value in every life's record, such as its date for one term.</summary>
internal readonly record struct Field<TValue>(int Offset)
    where TValue : unmanaged
{
    public bool Exists => Offset > 0;
}

/// <summary>
/// One record for each slot, with whatever fields the run has needed so far. A touch of memory at random costs as much as
/// the rest of an event, so all that an event needs of a life lies in one cache line or two.
/// </summary>
internal abstract unsafe class LifeRecords
{
    private const int LineWords = 8;
    private const int FewestWords = 6;

    private Unchecked<long> words = new([]);
    private int origin;
    private int stride = FewestWords;
    private nuint fetchedWord = FewestWords - 1; // The last of a record, or the first of its second line.
    private int bytes = sizeof(LifeRecord);

    public int Capacity { get; private set; }

    /// <summary>It lasts until a field is added, or the capacity grows.</summary>
    public ref LifeRecord this[int slot]
    {
        [MethodImpl(AggressiveInlining)]
        get => ref Unsafe.As<long, LifeRecord>(ref words[(slot * stride) + origin]);
    }

    /// <summary>A field is zero at first, and keeps its value when the slot goes to another life.</summary>
    [MethodImpl(AggressiveInlining)]
    public ref TValue At<TValue>(int slot, Field<TValue> field)
        where TValue : unmanaged =>
        ref Unsafe.As<LifeRecord, TValue>(ref Unsafe.AddByteOffset(ref this[slot], (nuint)(uint)field.Offset));

    [MethodImpl(AggressiveInlining)]
    public bool IsAlive(int slot) => this[slot].State != 0;

    /// <summary>For a slot that has been used.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool StillHolds(int slot, int id) => this[slot].Id == id & IsAlive(slot);

    public Field<TValue> AddField<TValue>()
        where TValue : unmanaged
    {
        var field = new Field<TValue>(bytes);
        bytes += sizeof(TValue);
        if (bytes > stride * sizeof(long))
            Move(Capacity, LineWords * ((stride / LineWords) + Math.Max(1, stride / (2 * LineWords))));
        return field;
    }

    protected void Grow(int capacity) => Move(capacity, stride);

    [MethodImpl(AggressiveInlining)]
    public void Fetch(int slot)
    {
        ref long first = ref words[origin + (slot * stride)];
        Prefetch.Item(ref first);
        Prefetch.Item(ref Unsafe.Add(ref first, fetchedWord));
    }

    private void Move(int capacity, int newStride)
    {
        long length = ((long)capacity * newStride) + LineWords;
        long[] moved =
            length <= Array.MaxLength ? HugePages.Grown<long>([], 0, (int)length) : throw LimitFault.Memory();

        // A large array stays where it is, so its records stay on the lines that they start on.
        int newOrigin = (int)(-((nint)Unsafe.AsPointer(ref moved[0]) / sizeof(long)) & (LineWords - 1));
        for (int slot = 0; slot < Capacity; slot++)
            words.Items.AsSpan(origin + (slot * stride), stride).CopyTo(moved.AsSpan(newOrigin + (slot * newStride)));
        words = new(moved);
        origin = newOrigin;
        stride = newStride;
        fetchedWord = (nuint)Math.Min(stride - 1, LineWords);
        Capacity = capacity;
    }
}
