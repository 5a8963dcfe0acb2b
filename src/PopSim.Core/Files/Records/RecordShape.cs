using System.Reflection;

namespace PopSim.Core.Files;

/// <summary>A record, class, struct or tuple: what its widest constructor takes, then its other public members.</summary>
internal sealed class RecordShape : Shape
{
    private readonly Type type;
    private readonly ConstructorInvoker? constructor;
    private readonly int given;
    private readonly (Member Member, Shape Shape)[] members;
    private readonly FieldInfo[] doubtfulFields;

    private RecordShape(Type type, ConstructorInfo? constructor, Member[] all, ShapePlace place)
    {
        this.type = type;
        this.constructor = constructor is null ? null : ConstructorInvoker.Create(constructor);
        given = constructor?.GetParameters().Length ?? 0;
        bool isWrapper = type.Assembly == typeof(Shape).Assembly; // A table's group and row need no prefix.
        members = Array.ConvertAll(all, member =>
            (
                member,
                Of(
                    member.Type,
                    isWrapper ? place.Field(member.Name) with { Prefix = place.Prefix } : place.Field(member.Name)
                )
            )
        );
        FieldInfo[] fields = type.GetFields(Members);
        doubtfulFields =
            fields.Length > all.Length
                ? Array.FindAll(fields, field => field.FieldType.IsValueType || field.FieldType == typeof(string))
                : [];
    }

    public override IEnumerable<Column> Columns => members.SelectMany(member => member.Shape.Columns);

    public static RecordShape? TryCreate(Type type, ShapePlace place)
    {
        if (type.FullName is "Microsoft.FSharp.Core.Unit" or "System.ValueTuple")
            return new RecordShape(type, null, [], place);
        if (
            type.IsAbstract
            || (
                type.Namespace is "System" or "Microsoft.FSharp.Core"
                && !type.Name.Contains("Tuple", StringComparison.Ordinal)
            )
        )
            return null;
        Member[] readable = Member.AllOf(type);
        Member? For(ParameterInfo parameter) =>
            Array.Find(readable, member =>
                member.Type == parameter.ParameterType
                && member.Name.Equals(parameter.Name, StringComparison.OrdinalIgnoreCase)
            );
        ConstructorInfo? constructor = type.GetConstructors(Members)
            .Where(known =>
                known.GetParameters() is { Length: > 0 } all && all.All(parameter => For(parameter) is not null)
            )
            .MaxBy(known => known.GetParameters().Length);
        Member[] taken = [.. constructor?.GetParameters().Select(parameter => For(parameter)!) ?? []];
        Member[] others =
        [
            .. readable
                .Except(taken)
                .Where(member => member.IsPublic && (constructor is null || member.Set is not null)),
        ];
        return taken.Length + others.Length == 0
            ? null
            : new RecordShape(type, constructor, [.. taken, .. others], place);
    }

    public override int Store(object? value, object?[] row, int position)
    {
        if (value is null && members.Length > 0)
            throw new ArgumentException(
                $"A {type.Name} is null, so it has no fields to save. Give it a value, or make it an option."
            );
        foreach ((Member member, Shape shape) in members)
            position = shape.Store(member.Get(value), row, position);
        return position;
    }

    public override void RequireWhole(object? value)
    {
        if (value is null)
            return;
        object? copy =
            doubtfulFields.Length == 0 || FixedMember is not null
                ? value
                : Create(index => members[index].Member.Get(value));
        if (
            value.GetType() != type
            || (
                copy != value
                && Array.Exists(doubtfulFields, field => !Equals(field.GetValue(value), field.GetValue(copy)))
            )
        )
            throw new NotSupportedException(
                $"The traits {Brief(value)} hold more than the public members of {type.Name}, and the rest would be lost. Map them to a record first."
            );
        foreach ((Member member, Shape shape) in members)
        {
            if (shape is RecordShape or UnionShape)
                shape.RequireWhole(member.Get(value));
        }
    }

    public override Func<object?> Bind(FieldColumns source)
    {
        if (members.Length == 0)
            return () => type.IsValueType ? default(ValueTuple) : null;
        if (FixedMember is { } member)
            throw new NotSupportedException(
                $"{type.Name}.{member.Name} cannot be set, so it cannot be read from a file. Use a record."
            );
        Func<object?>[] readers =
        [
            .. members.Select((known, index) => Reader(known.Member, known.Shape, index, source)),
        ];
        Func<int, object?> read = index => readers[index]();
        return () => Create(read);
    }

    private Member? FixedMember => Array.Find(members[given..], known => known.Member.Set is null).Member;

    // Format 1 of saved populations has no column for a public field.
    private Func<object?> Reader(Member member, Shape shape, int index, FieldColumns source)
    {
        if (
            source.Format != 1
            || !member.IsField
            || index < given
            || shape.Columns.Any(column => source.Has(column.Name))
        )
            return shape.Bind(source);
        source.Table.Log.Warn(
            "field without a column",
            $"format 1 did not save the field {member.Name}, so it keeps its default. Set it with Population.map."
        );
        return () => Type.Missing;
    }

    private object? Create(Func<int, object?> valueOf)
    {
        object?[] arguments = new object?[given];
        for (int i = 0; i < given; i++)
            arguments[i] = valueOf(i);
        object? value = constructor is null ? Activator.CreateInstance(type) : constructor.Invoke(arguments.AsSpan());
        for (int i = given; i < members.Length; i++)
        {
            if (valueOf(i) is var content && content != Type.Missing)
                members[i].Member.Set!(value, content);
        }
        return value;
    }

    /// <summary>A property or a public field.</summary>
    private sealed record Member(
        string Name,
        Type Type,
        Func<object?, object?> Get,
        Action<object?, object?>? Set,
        bool IsPublic,
        bool IsField
    )
    {
        public static Member[] AllOf(Type type) =>
            [
                .. from property in type.GetProperties(Members)
                where property.CanRead && property.GetIndexParameters().Length == 0
                select new Member(
                    property.Name,
                    property.PropertyType,
                    property.GetValue,
                    property.CanWrite ? property.SetValue : null,
                    property.GetMethod!.IsPublic,
                    IsField: false
                ),
                // F# keeps a mutable record field in a public one whose name ends in @, beside its property.
                .. from field in type.GetFields(BindingFlags.Instance | BindingFlags.Public)
                where !field.Name.Contains('@')
                select new Member(
                    field.Name,
                    field.FieldType,
                    field.GetValue,
                    field.SetValue,
                    IsPublic: true,
                    IsField: true
                ),
            ];
    }
}
