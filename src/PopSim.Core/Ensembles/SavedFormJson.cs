using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace PopSim.Core.Ensembles;

/// <summary>Marks a type whose internal <c>Save()</c> gives plain data, from which its static <c>Restore</c> makes it again.</summary>
[AttributeUsage(AttributeTargets.Class)]
internal sealed class HasSavedFormAttribute : Attribute;

/// <summary>Writes the types that have a saved form as that form.</summary>
internal sealed class SavedFormJson : JsonConverterFactory
{
    public override bool CanConvert(Type type) => type.IsDefined(typeof(HasSavedFormAttribute));

    public override JsonConverter CreateConverter(Type type, JsonSerializerOptions options)
    {
        MethodInfo save = type.GetMethod("Save", BindingFlags.Instance | BindingFlags.NonPublic)!;
        MethodInfo restore = type.GetMethod("Restore", BindingFlags.Static | BindingFlags.NonPublic)!;
        Type converter = typeof(Converter<,>).MakeGenericType(type, save.ReturnType);
        return (JsonConverter)Activator.CreateInstance(converter, save, restore)!;
    }

    private sealed class Converter<T, TForm>(MethodInfo save, MethodInfo restore) : JsonConverter<T>
    {
        public override T Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options)
        {
            TForm? form = JsonSerializer.Deserialize<TForm>(ref reader, options);
            try
            {
                return (T)restore.Invoke(null, [form])!;
            }
            catch (TargetInvocationException error)
            {
                throw new JsonException($"This is not a saved {type.Name}.", error.InnerException);
            }
        }

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            JsonSerializer.Serialize(writer, (TForm)save.Invoke(value, null)!, options);
    }
}
