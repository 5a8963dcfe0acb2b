namespace PopSim.Core.Populations;

internal enum FieldKind
{
    OneByte,
    TwoBytes,
    FourBytes,
    EightBytes,
    Single,
    Double,
    Decimal,
    Date,
    Text,
    Reference,

    /// <summary>A pointer, or a struct that holds more than its fields.</summary>
    Opaque,
}

/// <summary>A field that is no struct of further fields, with its distance in bytes from the start of the value.</summary>
internal sealed class LeafField(FieldKind kind, Type type, nint offset, bool isFixed)
{
    public readonly FieldKind Kind = kind;
    public readonly nint Offset = offset;

    /// <summary>Whether it is set once, when its object is made.</summary>
    public readonly bool IsFixed = isFixed;

    private Tuple<Type, FieldLayout>? lastSeen;

    /// <summary>Whether the objects in it can be of several types, as the cases of a union are.</summary>
    public bool IsOpen { get; } = !type.IsSealed;

    /// <summary>Whether it is an integer, a bool, a character or an enumeration.</summary>
    public bool IsWhole => Kind <= FieldKind.EightBytes;

    [MethodImpl(AggressiveInlining)]
    public long WholeAt(ref byte place) =>
        Kind == FieldKind.FourBytes ? Unsafe.As<byte, int>(ref place)
        : Kind == FieldKind.OneByte ? place
        : Kind == FieldKind.EightBytes ? Unsafe.As<byte, long>(ref place)
        : Unsafe.As<byte, short>(ref place);

    [MethodImpl(AggressiveInlining)]
    public double NumberAt(ref byte place) =>
        Kind == FieldKind.Double ? Unsafe.As<byte, double>(ref place) : Unsafe.As<byte, float>(ref place);

    /// <summary>The layout of an object in this field, whose type is often that of the last.</summary>
    [MethodImpl(AggressiveInlining)]
    public FieldLayout LayoutOf(object value) =>
        lastSeen is { } seen && seen.Item1 == value.GetType() ? seen.Item2 : LookUp(value.GetType());

    private FieldLayout LookUp(Type actual)
    {
        FieldLayout layout = FieldLayout.OfObject(actual);
        lastSeen ??= Tuple.Create(actual, layout);
        return layout;
    }
}
