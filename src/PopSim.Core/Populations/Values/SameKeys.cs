namespace PopSim.Core.Populations;

/// <summary>Compares two keys by their fields. One that can change or has an identity is left to <see cref="OwnEquality"/>.</summary>
internal static class SameKeys<T>
{
    private static readonly bool IsPacked =
        ValueTypes.IsPacked(typeof(T)) && Unsafe.SizeOf<T>() <= sizeof(ulong) && !ValueTypes.HasSeveralForms(typeof(T));

    [ThreadStatic]
    private static (FieldWords First, FieldWords Second)? scratch;

    public static bool Are(T first, T second)
    {
        if (IsPacked)
            return ValueNumbers<T>.BitsOf(first) == ValueNumbers<T>.BitsOf(second);
        if (!typeof(T).IsValueType && ReferenceEquals(first, second))
            return true;
        (FieldWords one, FieldWords other) = scratch ??= (new(isKey: true), new(isKey: true));
        one.Write(first, FieldLayout.Of<T>());
        other.Write(second, FieldLayout.Of<T>());
        return one.IsRefused || other.IsRefused ? OwnEquality.Instance.Equals(first, second) : one.Are(other.Written);
    }
}
