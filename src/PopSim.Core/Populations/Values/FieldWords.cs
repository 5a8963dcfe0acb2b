using System.Runtime.InteropServices;

namespace PopSim;

/// <summary>The fields of one value, written out as words. Two values are the same if their words are.</summary>
/// <param name="isKey">Whether forms of one number or date, such as 0 and -0, are the same. A cache must tell them apart.</param>
internal sealed class FieldWords(bool isKey = false)
{
    private const int MostWords = 128;

    private readonly ulong[] items = GC.AllocateUninitializedArray<ulong>(MostWords);
    private int count;

    /// <summary>Whether the value is too long, may change, or has an identity that its fields do not show.</summary>
    public bool IsRefused { get; private set; }

    public ulong Hash { get; private set; }

    public ReadOnlySpan<ulong> Written => items.AsSpan(0, count);

    public void Clear()
    {
        count = 0;
        Hash = 0;
        IsRefused = false;
    }

    /// <summary>Word by word, since a vector cannot be read quickly from words that were just written.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool Are(ReadOnlySpan<ulong> other)
    {
        if (other.Length != count)
            return false;
        ulong differences = 0;
        for (int i = 0; i < other.Length; i++)
            differences |= other[i] ^ items[i];
        return differences == 0;
    }

    public void Refuse() => IsRefused = true;

    [MethodImpl(AggressiveInlining)]
    public void Add(long word)
    {
        if (count == MostWords)
        {
            IsRefused = true;
            return;
        }
        items[count++] = (ulong)word;
        Hash = ((Hash ^ (Hash >> 32)) * 0xD1342543DE82EF95) + (ulong)word;
    }

    [MethodImpl(AggressiveInlining)]
    public void AddNumber(double number) => Add(BitConverter.DoubleToInt64Bits(isKey && number == 0 ? 0 : number));

    public void AddDecimal(decimal number)
    {
        Span<int> parts = stackalloc int[4];
        decimal.GetBits(isKey ? Decimals.WithoutTrailingZeros(number) : number, parts);
        foreach (int part in parts)
            Add(part);
    }

    public void AddDate(DateTime date) => Add(isKey ? date.Ticks : Unsafe.BitCast<DateTime, long>(date));

    public void AddText(string? text)
    {
        Add(text?.Length ?? -1);
        ReadOnlySpan<char> rest = text;
        for (; rest.Length >= 4 && !IsRefused; rest = rest[4..])
            Add(MemoryMarshal.Read<long>(MemoryMarshal.AsBytes(rest)));
        long last = 0;
        for (int i = 0; i < rest.Length && !IsRefused; i++)
            last = (last << 16) | rest[i];
        Add(last);
    }

    /// <summary>For a field whose type is known only at run time, such as a case of a union.</summary>
    public void AddObject(object? value)
    {
        Add(value?.GetType().TypeHandle.Value ?? 0);
        if (value is not null && !IsRefused)
            FieldWriters.OfRuntimeType(value.GetType())(value, this);
    }
}
