using System.Globalization;
using System.Reflection;

namespace PopSim;

internal enum CellKind
{
    Truth,
    Whole,
    Number,
    Text,
}

/// <summary>
/// A type that fits in one cell. <c>Store</c> gives a bool, long, double, string or null. F#'s options and unions are
/// known by their shape, since the core does not refer to F#.
/// </summary>
internal sealed record Scalar(CellKind Kind, Func<TableReader, int, object?> Read, Func<object?, object?> Store)
{
    private const BindingFlags Statics = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    public static Scalar? Of(Type type)
    {
        if (type.IsEnum)
            return Named(Enum.GetNames(type).Select(name => (name, Enum.Parse(type, name))), byNumber: true);
        if (type.IsGenericType)
            return Optional(type);
        if (type.GetNestedType("Tags", BindingFlags.Public | BindingFlags.NonPublic) is { } tags)
        {
            (string Name, object? Value)[] cases =
            [
                .. tags.GetFields(Statics)
                    .Select(tag => (tag.Name, type.GetProperty(tag.Name, Statics)?.GetValue(null))),
            ];
            return cases.All(known => known.Value is not null) ? Named(cases!, byNumber: false) : null;
        }
        return Type.GetTypeCode(type) switch
        {
            TypeCode.Boolean => new(CellKind.Truth, (table, column) => table.Truth(column), value => value),
            TypeCode.Byte => Whole(type, byte.MinValue, byte.MaxValue),
            TypeCode.Int16 => Whole(type, short.MinValue, short.MaxValue),
            TypeCode.Int32 => Whole(type, int.MinValue, int.MaxValue),
            TypeCode.Int64 => Whole(type, long.MinValue, long.MaxValue),
            TypeCode.Single => new(
                CellKind.Number,
                (table, column) => (float)table.Number(column),
                value => (double)(float)value!
            ),
            TypeCode.Double => new(CellKind.Number, (table, column) => table.Number(column), value => value),
            TypeCode.String => new(CellKind.Text, (table, column) => table.Text(column), value => value),
            _ => null,
        };
    }

    private static Scalar Whole(Type type, long least, long most) =>
        new(
            CellKind.Whole,
            (table, column) => Convert.ChangeType(table.Whole(column, least, most), type, CultureInfo.InvariantCulture),
            value => Convert.ToInt64(value, CultureInfo.InvariantCulture)
        );

    private static Scalar Named(IEnumerable<(string Name, object Value)> named, bool byNumber)
    {
        (string Name, object Value)[] cases = [.. named];
        Dictionary<string, object> exact = cases.ToDictionary(known => known.Name, known => known.Value);
        ILookup<string, object> loose = cases.ToLookup(known => Names.Plain(known.Name), known => known.Value);
        Dictionary<object, string> names = cases
            .DistinctBy(known => known.Value)
            .ToDictionary(known => known.Value, known => known.Name);
        return new Scalar(
            CellKind.Text,
            (table, column) =>
                table.Text(column) is var text && exact.TryGetValue(text, out object? value) ? value
                : loose[Names.Plain(text)].ToArray() is [var only] ? only
                : Array.Find(cases, known => byNumber && ((Enum)known.Value).ToString("D") == text).Value
                    ?? throw table.Bad(
                        column,
                        $"one of {Quoted(exact.Keys)}",
                        "Correct it, or add the case to the type"
                    ),
            value =>
                names.GetValueOrDefault(value!)
                ?? throw new ArgumentException(
                    $"The value {value} has no name in its type, so it cannot be saved. Give it one."
                )
        );
    }

    private static Scalar? Optional(Type type)
    {
        if (
            type.Name is not ("Nullable`1" or "FSharpOption`1" or "FSharpValueOption`1")
            || Of(type.GenericTypeArguments[0]) is not { } inner
        )
            return null;
        object? none = type.IsValueType ? Activator.CreateInstance(type) : null;
        MethodInfo? some = type.GetMethod("Some");
        PropertyInfo content = type.GetProperty("Value")!;
        return new Scalar(
            inner.Kind,
            (table, column) =>
                table.IsMissing(column) ? none
                : some is null ? inner.Read(table, column)
                : some.Invoke(null, [inner.Read(table, column)]),
            value =>
                value is null || value.Equals(none) ? null : inner.Store(some is null ? value : content.GetValue(value))
        );
    }
}
