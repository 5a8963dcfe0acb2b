using System.Reflection;

namespace PopSim.Core.Populations;

/// <summary>Which types are plain values: no function can tell two apart if their fields are the same, then or later.</summary>
internal static class ValueTypes
{
    private const BindingFlags Declared =
        BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    public static bool IsScalar(Type type) =>
        type.IsEnum || (type.IsPrimitive && type != typeof(nint) && type != typeof(nuint));

    public static FieldInfo[] FieldsOf(Type type) =>
        type.BaseType is { } parent && !type.IsValueType
            ? [.. FieldsOf(parent), .. type.GetFields(Declared)]
            : type.GetFields(Declared);

    /// <summary>Whether it is made of scalars alone, with no padding, whose bits could be anything.</summary>
    public static bool IsPacked(Type type)
    {
        if (!type.IsValueType || IsScalar(type) || type.IsPrimitive || type.IsExplicitLayout)
            return IsScalar(type);
        int size = 0;
        foreach (FieldInfo field in FieldsOf(type))
        {
            if (!IsPacked(field.FieldType))
                return false;
            size += SizeOf(field.FieldType);
        }
        return size == SizeOf(type);
    }

    /// <summary>Whether a struct holds a number or a date that has several forms, such as 0 and -0.</summary>
    public static bool HasSeveralForms(Type type) =>
        Type.GetTypeCode(type) is TypeCode.Double or TypeCode.Single or TypeCode.Decimal or TypeCode.DateTime
        || (
            type is { IsValueType: true, IsPrimitive: false }
            && Array.Exists(FieldsOf(type), field => HasSeveralForms(field.FieldType))
        );

    /// <summary>Whether the type's own fields say all that there is to say of one of its values, for good.</summary>
    public static bool IsItsFields(Type type)
    {
        FieldInfo[] fields = FieldsOf(type);
        if (
            type.IsPrimitive
            || Array.Exists(fields, field => field.FieldType is { IsPointer: true } or { IsFunctionPointer: true })
        )
            return false;
        if (type.IsValueType)
            return !HasHiddenItems(type, fields);

        // F# marks no field of a record read-only, but gives only the mutable ones a setter.
        Type declared = type.BaseType is { } parent && FSharpTypes.IsUnion(parent) ? parent : type;
        if (FSharpTypes.IsRecord(declared) || FSharpTypes.IsUnion(declared))
            return !FSharpTypes.HasReferenceEquality(declared) && !HasSetter(type);
        return HasOwnEquality(type) && Array.TrueForAll(fields, field => field.IsInitOnly);
    }

    private static int SizeOf(Type type) => RuntimeHelpers.SizeOf(type.TypeHandle);

    // Inline arrays, fixed buffers and vectors hold more than their declared fields.
    private static bool HasHiddenItems(Type type, FieldInfo[] fields) =>
        type.IsDefined(typeof(InlineArrayAttribute))
        || type.IsDefined(typeof(UnsafeValueTypeAttribute))
        || SizeOf(type) > Math.Max(1, fields.Sum(field => (SizeOf(field.FieldType) + 7) & ~7));

    private static bool HasSetter(Type type) =>
        Array.Exists(type.GetProperties(Declared), property => property.CanWrite);

    private static bool HasOwnEquality(Type type) =>
        type.GetMethod(nameof(Equals), [typeof(object)])?.DeclaringType != typeof(object)
        && !type.IsAssignableTo(typeof(Delegate));
}
