using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using PopSim.Core.Hazards;

namespace PopSim.Core.Populations;

/// <summary>
/// Where a type's fields lie in memory, so that they can be read quickly without generating code, which a file-based
/// C# program forbids.
/// </summary>
internal sealed class FieldLayout
{
    private static readonly ConditionalWeakTable<Type, FieldLayout> OfObjects = [];
    private static readonly ConditionalWeakTable<Type, FieldLayout> OfVariables = [];

    private FieldLayout(LeafField[] fields, bool isPlain)
    {
        Fields = fields;
        IsPlain = isPlain;
    }

    public LeafField[] Fields { get; }

    /// <summary>Whether the fields say all that there is to say of a value, for good.</summary>
    public bool IsPlain { get; }

    /// <summary>Of a variable of the type, which for a class is one reference.</summary>
    public static FieldLayout Of<T>() => Known<T>.Layout;

    /// <inheritdoc cref="Of{T}"/>
    public static FieldLayout OfVariable(Type type) =>
        OfVariables.GetOrAdd(type, static type => new FieldLayout(
            Leaves(typeof(Holder<>).MakeGenericType(type)),
            true
        ));

    /// <summary>Of the contents of an object or a box, from <see cref="StartOf"/> on. Only plain values and curves have fields.</summary>
    public static FieldLayout OfObject(Type type) => OfObjects.GetOrAdd(type, static type => type.IsValueType
                ? OfVariable(type)
            : ValueTypes.IsItsFields(type) && type != typeof(string) ? new FieldLayout(Leaves(type), true)
            : new FieldLayout(type.IsAssignableTo(typeof(Curve)) ? Leaves(type) : [], false));

    [MethodImpl(AggressiveInlining)]
    public static ref byte StartOf(object value) => ref Unsafe.As<Holder<byte>>(value).Value;

    [SuppressMessage("Usage", "CA1816", Justification = "The blank object was never constructed.")]
    private static LeafField[] Leaves(Type type)
    {
        object blank = RuntimeHelpers.GetUninitializedObject(type);
        GC.SuppressFinalize(blank);
        return [.. ValueTypes.FieldsOf(type).SelectMany(field => Leaves(blank, [field]))];
    }

    private static IEnumerable<LeafField> Leaves(object blank, FieldInfo[] path)
    {
        Type type = path[^1].FieldType;
        if (KindOf(type) is not { } kind)
            return ValueTypes.FieldsOf(type).SelectMany(field => Leaves(blank, [.. path, field]));

        // The compiler names a captured parameter of a primary constructor so, and does not mark it read-only.
        bool isFixed = path[0].IsInitOnly || path[0].Name.EndsWith(">P", StringComparison.Ordinal);
        return [new LeafField(kind, type, kind == FieldKind.Opaque ? 0 : OffsetOf(blank, path), isFixed)];
    }

    /// <summary>Null for a struct that is its fields.</summary>
    private static FieldKind? KindOf(Type type) =>
        Type.GetTypeCode(type) switch
        {
            TypeCode.Boolean or TypeCode.Byte or TypeCode.SByte => FieldKind.OneByte,
            TypeCode.Char or TypeCode.Int16 or TypeCode.UInt16 => FieldKind.TwoBytes,
            TypeCode.Int32 or TypeCode.UInt32 => FieldKind.FourBytes,
            TypeCode.Int64 or TypeCode.UInt64 => FieldKind.EightBytes,
            TypeCode.Single => FieldKind.Single,
            TypeCode.Double => FieldKind.Double,
            TypeCode.Decimal => FieldKind.Decimal,
            TypeCode.DateTime => FieldKind.Date,
            TypeCode.String => FieldKind.Text,
            _ when type.IsPointer || type.IsFunctionPointer => FieldKind.Opaque,
            _ when !type.IsValueType => FieldKind.Reference,
            _ => ValueTypes.IsItsFields(type) ? null : FieldKind.Opaque,
        };

    private static nint OffsetOf(object blank, FieldInfo[] path) =>
        typeof(FieldLayout)
            .GetMethod(nameof(OffsetOfField), BindingFlags.NonPublic | BindingFlags.Static)!
            .MakeGenericMethod(path[^1].FieldType)
            .CreateDelegate<Func<object, FieldInfo[], nint>>()(blank, path);

    private static nint OffsetOfField<TField>(object blank, FieldInfo[] path)
    {
        TypedReference field = TypedReference.MakeTypedReference(blank, path);
        return Unsafe.ByteOffset(ref StartOf(blank), ref Unsafe.As<TField, byte>(ref __refvalue(field, TField)));
    }

    private static class Known<T>
    {
        public static readonly FieldLayout Layout = OfVariable(typeof(T));
    }

    private sealed class Holder<T>
    {
        public T Value = default!;
    }
}
