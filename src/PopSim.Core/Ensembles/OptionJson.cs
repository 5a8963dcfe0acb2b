using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace PopSim.Core.Ensembles;

/// <summary>
/// Writes an F# option as its content, or null. The serializer's own form is the same, but it refuses Some nan, and
/// reads Some None back as None. A content that could be mistaken is wrapped.
/// </summary>
internal sealed class OptionJson : JsonConverterFactory
{
    private const string Wrapper = "$some";

    public override bool CanConvert(Type type) => FSharpTypes.IsOption(type);

    public override JsonConverter CreateConverter(Type type, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Converter<>).MakeGenericType(type))!;

    private static JsonElement? Unwrapped(JsonElement json) =>
        json.ValueKind == JsonValueKind.Object && json.TryGetProperty(Wrapper, out JsonElement content)
            ? content
            : null;

    private sealed class Converter<TOption> : JsonConverter<TOption>
    {
        private readonly MethodInfo some = typeof(TOption).GetMethod("Some")!;
        private readonly PropertyInfo content = typeof(TOption).GetProperty("Value")!;

        public override TOption? Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options)
        {
            var json = JsonElement.ParseValue(ref reader);
            if (json.ValueKind == JsonValueKind.Null)
                return default;
            object? value = (Unwrapped(json) ?? json).Deserialize(content.PropertyType, options);
            return (TOption)some.Invoke(null, [value])!;
        }

        public override void Write(Utf8JsonWriter writer, TOption option, JsonSerializerOptions options)
        {
            if (EqualityComparer<TOption>.Default.Equals(option, default))
            {
                writer.WriteNullValue();
                return;
            }
            JsonElement json = JsonSerializer.SerializeToElement(
                content.GetValue(option),
                content.PropertyType,
                options
            );
            if (json.ValueKind != JsonValueKind.Null && Unwrapped(json) is null)
            {
                writer.WriteRawValue(JsonMarshal.GetRawUtf8Value(json), skipInputValidation: true);
                return;
            }
            writer.WriteStartObject();
            writer.WritePropertyName(Wrapper);
            writer.WriteRawValue(JsonMarshal.GetRawUtf8Value(json), skipInputValidation: true);
            writer.WriteEndObject();
        }
    }
}
