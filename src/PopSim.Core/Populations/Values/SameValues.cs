namespace PopSim;

/// <summary>Compares two values by their fields. One that can change or has an identity is left to its own <c>Equals</c>.</summary>
internal static class SameValues<T>
{
    private static readonly bool IsPacked = ValueTypes.IsPacked(typeof(T)) && Unsafe.SizeOf<T>() <= sizeof(ulong);

    [ThreadStatic]
    private static (FieldWords First, FieldWords Second)? scratch;

    public static bool Are(T first, T second)
    {
        if (IsPacked)
            return ValueNumbers<T>.BitsOf(first) == ValueNumbers<T>.BitsOf(second);
        if (!typeof(T).IsValueType && ReferenceEquals(first, second))
            return true;
        (FieldWords one, FieldWords other) = scratch ??= (new(), new());
        Write(first, one);
        Write(second, other);
        return one.IsRefused || other.IsRefused
            ? EqualityComparer<T>.Default.Equals(first, second)
            : one.Are(other.Written);
    }

    private static void Write(T value, FieldWords words)
    {
        words.Clear();
        FieldWriters.Of<T>()(value, words);
    }
}
