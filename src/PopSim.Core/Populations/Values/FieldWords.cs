using System.Runtime.InteropServices;

namespace PopSim.Core.Populations;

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

    /// <summary>Replaces the words by those of a value with this layout. It calls none of the user's code.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Write<T>(T value, FieldLayout layout)
    {
        count = 0;
        Hash = 0;
        IsRefused = false;
        AddFields(ref Unsafe.As<T, byte>(ref value), layout);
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

    [MethodImpl(AggressiveOptimization)]
    private void AddFields(ref byte start, FieldLayout layout)
    {
        foreach (LeafField field in layout.Fields)
        {
            ref byte place = ref Unsafe.Add(ref start, field.Offset);
            if (field.IsWhole)
                Add(field.WholeAt(ref place));
            else if (field.Kind is FieldKind.Double or FieldKind.Single)
                AddNumber(field.NumberAt(ref place));
            else if (field.Kind == FieldKind.Reference)
                AddObject(Unsafe.As<byte, object?>(ref place), field);
            else if (field.Kind == FieldKind.Text)
                AddText(Unsafe.As<byte, string?>(ref place));
            else if (field.Kind == FieldKind.Decimal)
                AddDecimal(Unsafe.As<byte, decimal>(ref place));
            else if (field.Kind == FieldKind.Date)
                AddDate(Unsafe.As<byte, DateTime>(ref place));
            else
                IsRefused = true;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private void Add(long word)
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
    private void AddNumber(double number) => Add(BitConverter.DoubleToInt64Bits(isKey && number == 0 ? 0 : number));

    private void AddDecimal(decimal number)
    {
        Span<int> parts = stackalloc int[4];
        decimal.GetBits(isKey ? Decimals.WithoutTrailingZeros(number) : number, parts);
        foreach (int part in parts)
            Add(part);
    }

    private void AddDate(DateTime date) => Add(isKey ? date.Ticks : Unsafe.BitCast<DateTime, long>(date));

    private void AddText(string? text)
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

    [MethodImpl(AggressiveOptimization)]
    private void AddObject(object? value, LeafField field)
    {
        Add(
            value is null ? 0
            : field.IsOpen ? value.GetType().TypeHandle.Value
            : 1
        );
        if (value is null || IsRefused)
            return;
        if (field.LayoutOf(value) is { IsPlain: true } layout)
            AddFields(ref FieldLayout.StartOf(value), layout);
        else if (value is string text)
            AddText(text);
        else
            IsRefused = true;
    }
}
