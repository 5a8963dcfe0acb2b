using System.Runtime.InteropServices;
using PopSim.Core.Vectors;

namespace PopSim.Core.Populations;

/// <summary>Numbers distinct values from 0. It compares their fields, and never calls their <c>Equals</c>.</summary>
/// <param name="isKey">As for <see cref="FieldWords"/>.</param>
internal sealed class ValueNumbers<T>(bool isKey = false)
{
    public const int Unknown = -1;

    /// <summary>For a value that cannot be compared by its fields.</summary>
    public const int Refused = -2;

    // For a value that fits in a word, the bits that are not padding. Otherwise none.
    private static readonly ulong FieldBits = FindFieldBits();
    private static readonly bool HasSeveralForms = ValueTypes.HasSeveralForms(typeof(T));

    private readonly ulong fieldBits = FieldBits;

    // Null where a value is its own key. Otherwise the key is a hash, which the words that are kept confirm.
    private readonly FieldLayout? layout = IsOneWord(isKey) ? null : FieldLayout.Of<T>();
    private readonly FieldWords? words = IsOneWord(isKey) ? null : new(isKey);
    private readonly List<ulong>? kept = IsOneWord(isKey) ? null : [];
    private readonly List<int>? starts = IsOneWord(isKey) ? null : [0];
    private readonly Unchecked<Seen> recent = new(typeof(T).IsValueType ? 0 : 64);
    private WordTable table = new();
    private ulong freeKey;

    public int Count => table.Count;

    private static bool FitsInWord
    {
        [MethodImpl(AggressiveInlining)]
        get => !RuntimeHelpers.IsReferenceOrContainsReferences<T>() && Unsafe.SizeOf<T>() <= sizeof(ulong);
    }

    /// <summary>The value's number, <see cref="Unknown"/> or <see cref="Refused"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Find(T value)
    {
        if (typeof(T).IsValueType)
            return FitsInWord && layout is null ? table.Find(BitsOf(value) & fieldBits) : FindByFields(value);
        ref Seen seen = ref recent[PlaceOf(value)];
        return seen.Successor > 0 && ReferenceEquals(seen.Value, value)
            ? seen.Successor - 1
            : FindAndNote(value, ref seen);
    }

    /// <summary>Numbers the value that <see cref="Find"/> has just called unknown.</summary>
    public int Add(T value)
    {
        table.Add(layout is null ? BitsOf(value) & fieldBits : freeKey, Count);
        if (words is not null)
        {
            kept!.AddRange(words.Written);
            starts!.Add(kept!.Count);
        }
        return Count - 1;
    }

    [MethodImpl(AggressiveInlining)]
    public static ulong BitsOf(T value)
    {
        if (!FitsInWord)
            return 0;
        if (Unsafe.SizeOf<T>() == sizeof(byte))
            return Unsafe.As<T, byte>(ref value);
        if (Unsafe.SizeOf<T>() == sizeof(uint))
            return Unsafe.As<T, uint>(ref value);
        ulong bits = 0;
        Unsafe.As<ulong, T>(ref bits) = value;
        return bits;
    }

    /// <summary>A quick test, which misses some values that are equal.</summary>
    [MethodImpl(AggressiveInlining)]
    public static bool AreIdentical(T one, T other) =>
        typeof(T).IsValueType ? FitsInWord && BitsOf(one) == BitsOf(other) : ReferenceEquals(one, other);

    private static bool IsOneWord(bool isKey) => FieldBits != 0 && !(isKey && HasSeveralForms);

    // A byte belongs to a field if setting it changes the words.
    private static ulong FindFieldBits()
    {
        if (!FitsInWord || ValueTypes.IsPacked(typeof(T)))
            return FitsInWord ? ulong.MaxValue : 0;
        var words = new FieldWords();
        ulong found = 0;
        for (int shift = 0; shift < 8 * Unsafe.SizeOf<T>(); shift += 8)
        {
            ulong probe = 1UL << shift;
            words.Write(Unsafe.As<ulong, T>(ref probe), FieldLayout.Of<T>());
            found |= words.Written.ContainsAnyExcept(0UL) ? 0xFFUL << shift : 0;
        }
        return words.IsRefused ? 0 : found;
    }

    // By the object's address. If it moves, it is only missed once.
    [MethodImpl(AggressiveInlining)]
    private static int PlaceOf(T value) => (int)((Unsafe.As<T, nuint>(ref value) * 0x9E3779B97F4A7C15) >> 58);

    [MethodImpl(AggressiveOptimization)]
    private int FindAndNote(T value, ref Seen seen)
    {
        int number = FindByFields(value);
        seen = new Seen(value, number + 1);
        return number;
    }

    /// <summary>As <see cref="Find"/>, for a value that is new and will not be asked about again.</summary>
    [MethodImpl(AggressiveOptimization)]
    public int FindByFields(T value)
    {
        FieldWords written = words!;
        written.Write(value, layout!);
        if (written.IsRefused)
            return Refused;
        for (ulong key = written.Hash; ; key++)
        {
            int number = table.Find(key);
            if (number < 0)
            {
                freeKey = key;
                return Unknown;
            }
            if (written.Are(CollectionsMarshal.AsSpan(kept)[starts![number]..starts[number + 1]]))
                return number;
        }
    }

    /// <summary>An object that has been numbered, with its number plus one.</summary>
    private readonly record struct Seen(object? Value, int Successor);
}
