using System.Reflection;

namespace PopSim.Core.Populations;

/// <summary>One case of an F# union or of an option. They are known by their shape, since the core does not refer to F#.</summary>
internal sealed record UnionCase(string Name, PropertyInfo[] Fields, Func<object?[], object?> Create)
{
    private const BindingFlags Members = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
    private const BindingFlags Statics = BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>The cases in order, and the way to find a value's among them; null for any other type.</summary>
    public static (UnionCase[] Cases, Func<object?, int> TagOf)? AllOf(Type type)
    {
        if (IsOption(type))
        {
            object? none = type.IsValueType ? Activator.CreateInstance(type) : null;
            MethodInfo? some = type.GetMethod("Some");
            return (
                [
                    new("None", [], _ => none),
                    new("Some", [type.GetProperty("Value")!], content =>
                        some is null ? content[0] : some.Invoke(null, content)
                    ),
                ],
                value => value is null || value.Equals(none) ? 0 : 1
            );
        }
        if (typeof(System.Collections.IEnumerable).IsAssignableFrom(type))
            return null; // F#'s list is a union too.
        if (type.GetNestedType("Tags", Members) is not { } tags || type.GetProperty("Tag", Members) is not { } tag)
            return null;
        UnionCase[] cases =
        [
            .. tags.GetFields(Statics)
                .OrderBy(field => field.GetRawConstantValue())
                .Select(field => Of(type, field.Name)),
        ];
        return (cases, value => (int)tag.GetValue(value)!);
    }

    public static bool IsOption(Type type) => type.Name is "Nullable`1" or "FSharpOption`1" or "FSharpValueOption`1";

    private static UnionCase Of(Type union, string name)
    {
        if (union.GetMethod($"New{name}", Statics) is not { } create)
        {
            object? only = union.GetProperty(name, Statics)!.GetValue(null);
            return new UnionCase(name, [], _ => only);
        }
        Type holder = union.GetNestedType(name, Members) is { } nested
            ? (nested.IsGenericTypeDefinition ? nested.MakeGenericType(union.GenericTypeArguments) : nested)
            : union;

        // The maker's parameters are the fields' names, with a small first letter or a leading underscore.
        PropertyInfo[] fields = Array.ConvertAll(create.GetParameters(), parameter =>
            holder
                .GetProperties(Members)
                .First(property =>
                    property.PropertyType == parameter.ParameterType
                    && property
                        .Name.TrimStart('_')
                        .Equals(parameter.Name!.TrimStart('_'), StringComparison.OrdinalIgnoreCase)
                )
        );
        return new UnionCase(name, fields, content => create.Invoke(null, content));
    }
}
