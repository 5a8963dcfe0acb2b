using System.Globalization;
using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>A type that fits in one cell. <c>Store</c> gives a bool, long, double, string or null.</summary>
internal sealed record Scalar(CellKind Kind, Func<TableReader, int, Func<object?>> Bind, Func<object?, object?> Store)
{
    private static readonly char[] Signs = ['+', '−', '<', '>', '≤', '≥', '*', '#'];

    /// <summary>Whether its values are named cases.</summary>
    public bool HasCases { get; private init; }

    public static Scalar? Of(Type type)
    {
        if (type.IsEnum)
            return Named(Enum.GetNames(type).Select(name => (name, Enum.Parse(type, name))));
        if (UnionCase.AllOf(type) is var (cases, tagOf))
        {
            return UnionCase.IsOption(type) ? Optional(type.GenericTypeArguments[0], cases, tagOf)
                : cases.All(known => known.Fields.Length == 0)
                    ? Named(cases.Select(known => (known.Name, known.Create([])!)))
                : null;
        }
        if (type == typeof(DateOnly))
            return Dated(
                date => DateOnly.FromDateTime(date),
                value => ((DateOnly)value!).ToString("O", CultureInfo.InvariantCulture)
            );
        return Type.GetTypeCode(type) switch
        {
            TypeCode.Boolean => new(
                CellKind.Truth,
                (table, column) => () => table.Values.Truth(column),
                value => value
            ),
            TypeCode.Byte => Whole(type, byte.MinValue, byte.MaxValue),
            TypeCode.Int16 => Whole(type, short.MinValue, short.MaxValue),
            TypeCode.Int32 => Whole(type, int.MinValue, int.MaxValue),
            TypeCode.Int64 => Whole(type, long.MinValue, long.MaxValue),
            TypeCode.Single => Number(number => (float)number, value => (double)(float)value!),
            TypeCode.Double => Number(number => number, value => value),
            TypeCode.DateTime => Dated(
                date => date,
                value => ((DateTime)value!).ToString("yyyy-MM-dd'T'HH:mm:ss.FFFFFFF", CultureInfo.InvariantCulture)
            ),
            TypeCode.String => new(
                CellKind.Text,
                (table, column) => () => TextIn(table.Values, column),
                value => value
            ),
            _ => null,
        };
    }

    public static Scalar Named(IEnumerable<(string Name, object Value)> named)
    {
        (string Name, object Value)[] cases = [.. named];
        Dictionary<string, object> exact = cases.ToDictionary(known => known.Name, known => known.Value);
        ILookup<string, object> loose = cases.ToLookup(known => Names.Plain(known.Name), known => known.Value);
        Dictionary<object, string> names = cases
            .DistinctBy(known => known.Value)
            .ToDictionary(known => known.Value, known => known.Name);
        // A+ and A- are not the case A.
        object? Loosely(string text) =>
            loose[Names.Plain(text)].ToArray() is [var only] && SignsIn(text).SequenceEqual(SignsIn(names[only]))
                ? only
                : null;
        object? Find(string text) =>
            exact.GetValueOrDefault(text)
            ?? Loosely(text)
            ?? Array.Find(cases, known => (known.Value as Enum)?.ToString("D") == text).Value;
        return new Scalar(
            CellKind.Text,
            (table, column) =>
                () =>
                    Find(table.Values.Text(column))
                    ?? throw table.Values.Bad(
                        column,
                        $"one of {Quoted(exact.Keys)}",
                        "Add the case to the type, name its case with ReadOptions.relabel, or leave its rows out with ReadOptions.whereNot"
                    ),
            value =>
                names.GetValueOrDefault(value!)
                ?? throw new ArgumentException(
                    $"The value {value} has no name in its type, so it cannot be saved. Give it one."
                )
        )
        {
            HasCases = true,
        };
    }

    // A hyphen between words is no sign.
    private static IEnumerable<char> SignsIn(string text) =>
        text.Where(
            (mark, i) =>
                Signs.Contains(mark) || (mark is '-' or '–' && (i == 0 || !text[i..].Any(char.IsLetterOrDigit)))
        );

    // Only PopSim's own files tell a null string from the text NA.
    private static string? TextIn(CellValues values, int column) =>
        values.IsOwnFile && values.IsMissing(column) ? null : values.Text(column);

    private static Scalar Whole(Type type, long least, long most) =>
        new(
            CellKind.Whole,
            (table, column) =>
            {
                table.Values.Numeric(column);
                return () =>
                    Convert.ChangeType(table.Values.Whole(column, least, most), type, CultureInfo.InvariantCulture);
            },
            value => Convert.ToInt64(value, CultureInfo.InvariantCulture)
        );

    private static Scalar Number(Func<double, object> convert, Func<object?, object?> store) =>
        new(
            CellKind.Number,
            (table, column) =>
            {
                var numbers = new YearsColumn(table, column);
                return () => convert(numbers.Trait());
            },
            store
        );

    private static Scalar Dated(Func<DateTime, object> convert, Func<object?, object?> store) =>
        new(CellKind.Text, (table, column) => () => convert(table.Values.Date(column)), store);

    // An option of an option needs a column for its case, as one missing cell cannot stand for both.
    private static Scalar? Optional(Type content, UnionCase[] cases, Func<object?, int> tagOf)
    {
        if (UnionCase.IsOption(content) || Of(content) is not { } inner)
            return null;
        return inner with
        {
            Bind = (table, column) =>
            {
                Func<object?> read = inner.Bind(table, column);
                return () => table.Values.IsMissing(column) ? cases[0].Create([]) : cases[1].Create([read()]);
            },
            Store = value =>
                tagOf(value) == 0
                    ? null
                    : inner.Store(cases[1].Fields[0].GetValue(value))
                        ?? throw new ArgumentException(
                            "An option holds a null string, which would read back as None. Use None, or an empty string."
                        ),
        };
    }
}
