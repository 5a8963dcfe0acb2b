using System.Reflection;
using PopSim.Core.Populations;

namespace PopSim.Core.Files;

/// <summary>A union with fields: a column for the case's name, then each case's fields, missing in the other cases' rows.</summary>
internal sealed class UnionShape : Shape
{
    private readonly string name;
    private readonly UnionCase[] cases;
    private readonly Func<object?, int> tagOf;
    private readonly Shape[][] fields;
    private readonly int[] offsets;
    private readonly Shape? flattened; // For an option of an option: the inner one, in this one's column.

    private UnionShape(Type type, UnionCase[] cases, Func<object?, int> tagOf, ShapePlace place)
    {
        if (UnionCase.IsOption(type) && UnionCase.IsOption(type.GenericTypeArguments[0]))
            flattened = Of(type.GenericTypeArguments[0], place);
        name = place.Name;
        this.cases = cases;
        this.tagOf = tagOf;
        fields = Array.ConvertAll(cases, known =>
            Array.ConvertAll(known.Fields, field => Of(field.PropertyType, PlaceOf(field, known, place)))
        );
        offsets =
        [
            .. Enumerable
                .Range(0, cases.Length + 1)
                .Select(tag => 1 + fields[..tag].Sum(own => own.Sum(shape => shape.Columns.Count()))),
        ];
    }

    public override IEnumerable<Column> Columns =>
        fields.SelectMany(own => own).SelectMany(shape => shape.Columns).Prepend(new Column(name, CellKind.Text));

    public static UnionShape? TryCreate(Type type, ShapePlace place) =>
        UnionCase.AllOf(type) is var (cases, tagOf) ? new UnionShape(type, cases, tagOf, place) : null;

    public override int Store(object? value, object?[] row, int position)
    {
        int tag = tagOf(value);
        Array.Clear(row, position, offsets[^1]);
        row[position] = cases[tag].Name;
        int next = position + offsets[tag];
        for (int i = 0; i < fields[tag].Length; i++)
            next = fields[tag][i].Store(cases[tag].Fields[i].GetValue(value), row, next);
        return position + offsets[^1];
    }

    public override void RequireWhole(object? value)
    {
        int tag = tagOf(value);
        for (int i = 0; i < fields[tag].Length; i++)
            fields[tag][i].RequireWhole(cases[tag].Fields[i].GetValue(value));
    }

    public override Func<object?> Bind(FieldColumns source)
    {
        if (flattened is not null && HasOneColumn(source))
            return BindFlattened(flattened, source);
        var names = Scalar.Named(cases.Select((known, tag) => (known.Name, (object)tag)));
        Func<object?> readTag = names.Bind(source.Table, source.Find(name, hasCases: true));
        Func<object?>[][] readers = Array.ConvertAll(fields, own => Array.ConvertAll(own, shape => shape.Bind(source)));
        return () =>
        {
            int tag = (int)readTag()!;
            return cases[tag].Create(Array.ConvertAll(readers[tag], read => read()));
        };
    }

    private bool HasOneColumn(FieldColumns source) =>
        source.Format == 1 || (source.Format is null && !fields[1][0].Columns.Any(own => source.Has(own.Name)));

    private Func<object?> BindFlattened(Shape inner, FieldColumns source)
    {
        int column = source.Find(name);
        Func<object?> read = inner.Bind(source);
        return () => source.Table.Values.IsMissing(column) ? cases[0].Create([]) : cases[1].Create([read()]);
    }

    // A case's one unnamed field takes the case's own name.
    private static ShapePlace PlaceOf(PropertyInfo field, UnionCase known, ShapePlace union) =>
        known.Fields.Length == 1 && field.Name is "Item" or "Value"
            ? union.Field(known.Name)
            : union.Field(known.Name).Field(field.Name) with
            {
                Depth = union.Depth + 1,
            };
}
