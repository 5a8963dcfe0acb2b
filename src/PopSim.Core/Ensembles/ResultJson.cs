using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace PopSim;

/// <summary>Replicates' results as JSON, for checkpoints and for other processes.</summary>
internal static class ResultJson
{
    private static readonly JsonSerializerOptions Options = new()
    {
        IncludeFields = true,
        Converters = { new SavedFormJson(), new UnionJson(), new OptionJson() },
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { RefuseHiddenState } },
    };

    /// <summary>Refuses a value that would not read back as it was.</summary>
    public static string Write<TResult>(TResult value)
    {
        try
        {
            string json = JsonSerializer.Serialize(value, Options);
            return JsonSerializer.Serialize(Read<TResult>(json), Options) == json ? json : throw Unfit<TResult>(null);
        }
        catch (Exception error) // The test of the source lets our own refusal through.
            when (error is JsonException or InvalidOperationException
                || (error is NotSupportedException && error.Source != typeof(ResultJson).Assembly.GetName().Name)
            )
        {
            throw Unfit<TResult>(error);
        }
    }

    public static TResult Read<TResult>(string json) => JsonSerializer.Deserialize<TResult>(json, Options)!;

    /// <summary>Whether the text is a whole value of this type, with nothing missing or left over.</summary>
    public static bool Fits<TResult>(string json)
    {
        try
        {
            return JsonSerializer.Serialize(Read<TResult>(json), Options) == json;
        }
        catch (JsonException)
        {
            return false;
        }
    }

    /// <summary>The name of the user's type, without any wrapper of ours.</summary>
    public static string NameOf<TResult>() =>
        typeof(TResult) is { IsNotPublic: true, GenericTypeArguments: [var inner] } wrapper
        && wrapper.Assembly == typeof(ResultJson).Assembly
            ? inner.Name
            : typeof(TResult).Name;

    // JSON would drop a private field without a word, and it would come back as zero.
    private static void RefuseHiddenState(JsonTypeInfo shape)
    {
        const BindingFlags Fields = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic;
        if (
            shape.Kind == JsonTypeInfoKind.Object
            && Nullable.GetUnderlyingType(shape.Type) is null
            && shape.Type.GetFields(Fields).Length > shape.Properties.Count
        )
            throw new JsonException($"{shape.Type.Name} has fields that are not public.");
    }

    private static NotSupportedException Unfit<TResult>(Exception? cause) =>
        new(
            $"A result of type {NameOf<TResult>()} cannot be saved or sent whole. Reduce each replicate to numbers, strings and "
                + "bools, Lexis tables, pyramids and valuations, or to public records, unions, tuples, arrays, lists or options of those.",
            cause
        );
}
