using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace PopSim.Core.Ensembles;

/// <summary>Writes a case of an F# union as an array: its name, then its fields.</summary>
internal sealed class UnionJson : JsonConverterFactory
{
    // The serializer has its own form for lists.
    public override bool CanConvert(Type type) =>
        FSharpTypes.IsUnion(type) && !FSharpTypes.Is(type, "Collections.FSharpList`1") && !FSharpTypes.IsOption(type);

    public override JsonConverter CreateConverter(Type type, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Converter<>).MakeGenericType(type))!;

    private sealed record Case(object Info, string Name, PropertyInfo[] Fields);

    private sealed class Converter<T> : JsonConverter<T>
    {
        private readonly MethodInfo split = Method("FSharpValue", "GetUnionFields");
        private readonly MethodInfo make = Method("FSharpValue", "MakeUnion");
        private readonly object? anyAccess;
        private readonly Case[] cases;

        public Converter()
        {
            Type option = make.GetParameters()[^1].ParameterType;
            anyAccess = Activator.CreateInstance(option, BindingFlags.Public | BindingFlags.NonPublic);
            var infos = (object[])Method("FSharpType", "GetUnionCases").Invoke(null, [typeof(T), anyAccess])!;
            cases = Array.ConvertAll(infos, info => new Case(
                info,
                (string)Property(info, "Name"),
                (PropertyInfo[])info.GetType().GetMethod("GetFields")!.Invoke(info, null)!
            ));
        }

        public override T Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options)
        {
            JsonElement[] items = JsonSerializer.Deserialize<JsonElement[]>(ref reader, options)!;
            string? name = items is [{ ValueKind: JsonValueKind.String } first, ..] ? first.GetString() : null;
            Case found = Array.Find(cases, known => known.Name == name && known.Fields.Length == items.Length - 1)
                ?? throw new JsonException($"{type.Name} has no such case.");
            object?[] fields =
            [
                .. found.Fields.Select((field, i) => items[i + 1].Deserialize(field.PropertyType, options)),
            ];
            return (T)make.Invoke(null, [found.Info, fields, anyAccess])!;
        }

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options)
        {
            var parts = (ITuple)split.Invoke(null, [value, typeof(T), anyAccess])!;
            Case found = cases[(int)Property(parts[0]!, "Tag")];
            writer.WriteStartArray();
            writer.WriteStringValue(found.Name);
            foreach ((PropertyInfo field, object? content) in found.Fields.Zip((object?[])parts[1]!))
                JsonSerializer.Serialize(writer, content, field.PropertyType, options);
            writer.WriteEndArray();
        }

        private static MethodInfo Method(string owner, string name) =>
            FSharpTypes.FromLibrary(typeof(T), $"Reflection.{owner}").GetMethod(name)!;

        private static object Property(object owner, string name) =>
            owner.GetType().GetProperty(name)!.GetValue(owner)!;
    }
}
