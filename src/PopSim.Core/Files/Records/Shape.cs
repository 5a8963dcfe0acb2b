using System.Reflection;

namespace PopSim.Core.Files;

/// <summary>How a value spreads over columns: a scalar takes one, a record one for each field, and unit none.</summary>
internal abstract class Shape
{
    public const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;

    private const int DeepestNesting = 6;

    public abstract IEnumerable<Column> Columns { get; }

    /// <summary>A scalar takes the given name; a record's fields take their own.</summary>
    public static Shape Of(Type type, string name) => Of(type, new ShapePlace(name, "", 0));

    /// <summary>Writes the value's cells from the given position on, and returns the next free one.</summary>
    public abstract int Store(object? value, object?[] row, int position);

    /// <summary>A reader of the table's current row.</summary>
    public abstract Func<object?> Bind(FieldColumns source);

    /// <summary>Refuses a value that has more to it than its cells.</summary>
    public virtual void RequireWhole(object? value) { }

    internal static Shape Of(Type type, ShapePlace place)
    {
        if (Scalar.Of(type) is { } scalar)
            return new ScalarShape(scalar, place.Name);
        Shape? shape =
            place.Depth > DeepestNesting || typeof(System.Collections.IEnumerable).IsAssignableFrom(type)
                ? null
                : (Shape?)UnionShape.TryCreate(type, place) ?? RecordShape.TryCreate(type, place);
        return shape
            ?? throw new NotSupportedException(
                $"'{place.Name}' has the type {type.Name}, which has no place in a table. Map it to bool, int, float, string, a date, "
                    + "an enum, or an option, union or record of those that does not contain itself."
            );
    }

    private sealed class ScalarShape(Scalar scalar, string name) : Shape
    {
        public override IEnumerable<Column> Columns => [new Column(name, scalar.Kind)];

        public override int Store(object? value, object?[] row, int position)
        {
            row[position] = scalar.Store(value);
            return position + 1;
        }

        public override Func<object?> Bind(FieldColumns source) =>
            scalar.Bind(source.Table, source.Find(name, scalar.HasCases));
    }
}

/// <summary>Where a value stands within the traits: its own column's name, and what its fields' names start with.</summary>
internal readonly record struct ShapePlace(string Name, string Prefix, int Depth)
{
    public ShapePlace Field(string name) => new(Prefix + Names.Snake(name), $"{Prefix}{Names.Snake(name)}_", Depth + 1);
}
