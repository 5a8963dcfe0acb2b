using System.Reflection;

namespace PopSim;

/// <summary>One column of a file being written.</summary>
internal readonly record struct Column(string Name, CellKind Kind);

/// <summary>How a value spreads over columns: a scalar takes one, a record one for each field, and unit none.</summary>
internal sealed class RecordShape
{
    private const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private readonly Type type;
    private readonly string name;
    private readonly Scalar? scalar;
    private readonly ConstructorInfo? constructor;
    private readonly (PropertyInfo Property, RecordShape Shape)[] fields = [];

    /// <summary>A scalar takes the given name; a record's fields take their own.</summary>
    public RecordShape(Type type, string name)
        : this(type, name, "", 0) { }

    private RecordShape(Type type, string name, string prefix, int depth)
    {
        (this.type, this.name, scalar) = (type, name, Scalar.Of(type));
        if (scalar is not null || IsUnit)
            return;

        PropertyInfo[] properties =
        [
            .. type.GetProperties(Members)
                .Where(property => property.CanRead && property.GetIndexParameters().Length == 0),
        ];
        PropertyInfo? For(ParameterInfo parameter) =>
            Array.Find(properties, property =>
                property.PropertyType == parameter.ParameterType
                && property.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase)
            );
        constructor = type.GetConstructors(Members)
            .Where(known =>
                known.GetParameters() is { Length: > 0 } all && all.All(parameter => For(parameter) is not null)
            )
            .MaxBy(known => known.GetParameters().Length);
        PropertyInfo[] taken = [.. constructor?.GetParameters().Select(parameter => For(parameter)!) ?? []];
        PropertyInfo[] others =
        [
            .. properties
                .Except(taken)
                .Where(property => property.GetMethod!.IsPublic && (constructor is null || property.CanWrite)),
        ];
        if (
            depth > 4
            || taken.Length + others.Length == 0
            || type.GetProperty("Tag", Members) is not null && type.GetNestedType("Tags", Members) is not null
            || typeof(System.Collections.IEnumerable).IsAssignableFrom(type)
            || (
                type.Namespace is "System" or "Microsoft.FSharp.Core"
                && !type.Name.StartsWith("Tuple", StringComparison.Ordinal)
            )
        )
        {
            throw new NotSupportedException(
                $"'{name}' has the type {type.Name}, which has no place in a table. Map it to bool, int, float, string, an enum, "
                    + "a union without fields, an option of those, or a record of those."
            );
        }
        fields =
        [
            .. taken
                .Concat(others)
                .Select(property =>
                {
                    string full = prefix + Names.Snake(property.Name);
                    bool isWrapper = type.Assembly == typeof(RecordShape).Assembly; // A table's group and row need no prefix.
                    return (
                        property,
                        new RecordShape(property.PropertyType, full, isWrapper ? prefix : full + "_", depth + 1)
                    );
                }),
        ];
    }

    public IEnumerable<Column> Columns =>
        scalar is null ? fields.SelectMany(member => member.Shape.Columns) : [new Column(name, scalar.Kind)];

    private bool IsUnit => type.FullName is "Microsoft.FSharp.Core.Unit" or "System.ValueTuple";

    /// <summary>Writes the value's cells from the given position on, and returns the next free one.</summary>
    public int Store(object? value, object?[] row, int position)
    {
        if (scalar is not null)
            row[position++] = scalar.Store(value);
        foreach ((PropertyInfo property, RecordShape shape) in fields)
            position = shape.Store(property.GetValue(value), row, position);
        return position;
    }

    /// <summary>A reader of the table's current row. In PopSim's own files, a missing string is null.</summary>
    public Func<object?> Bind(TableReader table, Func<string, int> columnOf, bool isOwnFile = false)
    {
        if (IsUnit)
            return () => type.IsValueType ? default(ValueTuple) : null;
        if (scalar is not null)
        {
            int column = columnOf(name);
            if (scalar.Kind is CellKind.Number or CellKind.Whole)
                table.Numeric(column);
            if (type == typeof(string) && isOwnFile)
                return () => table.IsMissing(column) ? null : table.Text(column);
            if (type == typeof(double) && !isOwnFile)
                return () => table.IsMissing(column) ? throw table.NotANumber(column) : table.Number(column);
            return () => scalar.Read(table, column);
        }

        int given = constructor?.GetParameters().Length ?? 0;
        if (Array.Find(fields[given..], member => !member.Property.CanWrite).Property is { } fixedProperty)
            throw new NotSupportedException(
                $"{type.Name}.{fixedProperty.Name} cannot be set, so it cannot be read from a file. Use a record."
            );
        Func<object?>[] readers = Array.ConvertAll(fields, member => member.Shape.Bind(table, columnOf, isOwnFile));
        ConstructorInvoker? invoker = constructor is null ? null : ConstructorInvoker.Create(constructor);
        object?[] arguments = new object?[given];
        return () =>
        {
            for (int i = 0; i < given; i++)
                arguments[i] = readers[i]();
            object? value = invoker is null ? Activator.CreateInstance(type) : invoker.Invoke(arguments.AsSpan());
            for (int i = given; i < fields.Length; i++)
                fields[i].Property.SetValue(value, readers[i]());
            return value;
        };
    }
}
