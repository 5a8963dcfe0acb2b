using System.Reflection;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace PopSim.Core.Ensembles;

/// <summary>Replicates' results as JSON, for checkpoints and for other processes.</summary>
internal static class ResultJson
{
    // The longest string that .NET allows has 1.07 billion characters, and a record must fit in one.
    private const int MostBytes = 1_000_000_000;

    private static readonly JsonSerializerOptions Options = new()
    {
        IncludeFields = true,
        Converters =
        {
            new SavedFormJson(),
            new UnionJson(),
            new OptionJson(),
            new LongTextJson(),
            new LongBytesJson(),
        },
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { RefuseHiddenState } },
    };

    /// <summary>Refuses a value that would not read back as it was.</summary>
    public static string Write<TResult>(TResult value)
    {
        try
        {
            string json = Serialize(value);
            return JsonSerializer.Serialize(Read<TResult>(json), Options) == json ? json : throw Unfit<TResult>(null);
        }
        catch (OutOfMemoryException error) // One long text can pass the serializer's own limit first.
        {
            throw TooLarge(error);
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

    /// <summary>The text as a value of this type would write it, with any parts that it lacked. Null if it is no such value.</summary>
    public static string? Rewritten<TResult>(string json)
    {
        try
        {
            return JsonSerializer.Serialize(Read<TResult>(json), Options);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>The name of the user's type, without any wrapper of ours.</summary>
    public static string NameOf<TResult>() =>
        typeof(TResult) is { IsNotPublic: true, GenericTypeArguments: [var inner] } wrapper
        && wrapper.Assembly == typeof(ResultJson).Assembly
            ? inner.Name
            : typeof(TResult).Name;

    private static string Serialize<TResult>(TResult value)
    {
        using var bytes = new BoundedStream();
        JsonSerializer.Serialize(bytes, value, Options);
        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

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

    private static NotSupportedException TooLarge(Exception? cause) =>
        new(
            "A result is too large to save or send: as text it must fit in memory, and in 1 GB. Reduce each replicate to "
                + "fewer figures, or let it write them to a file of its own.",
            cause
        );

    private static NotSupportedException Unfit<TResult>(Exception? cause) =>
        new(
            $"A result of type {NameOf<TResult>()} cannot be saved or sent whole. Reduce each replicate to numbers, strings and "
                + "bools, Lexis tables, pyramids and valuations, or to public records, unions, tuples, arrays, lists or options of those.",
            cause
        );

    /// <summary>The serializer writes to it as it goes, so a result that is too large is refused before it is all written.</summary>
    private sealed class BoundedStream : MemoryStream
    {
        public override void Write(ReadOnlySpan<byte> buffer)
        {
            if (Length + buffer.Length > MostBytes)
                throw TooLarge(null);
            base.Write(buffer);
        }
    }
}
