using System.Text.Json;
using System.Text.Json.Serialization;

namespace PopSim.Core.Ensembles;

/// <summary>Writes text in segments, since the serializer refuses a single value above 166 MB.</summary>
internal sealed class LongTextJson : JsonConverter<string>
{
    public const int Segment = 1 << 20;

    public override string? Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) =>
        reader.GetString();

    public override void Write(Utf8JsonWriter writer, string value, JsonSerializerOptions options)
    {
        ReadOnlySpan<char> rest = value;
        for (; rest.Length > Segment; rest = rest[Segment..])
            writer.WriteStringValueSegment(rest[..Segment], isFinalSegment: false);
        writer.WriteStringValueSegment(rest, isFinalSegment: true);
    }
}

/// <summary>The same for bytes, which are written as text.</summary>
internal sealed class LongBytesJson : JsonConverter<byte[]>
{
    public override byte[] Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options) =>
        reader.GetBytesFromBase64();

    public override void Write(Utf8JsonWriter writer, byte[] value, JsonSerializerOptions options)
    {
        ReadOnlySpan<byte> rest = value;
        for (; rest.Length > LongTextJson.Segment; rest = rest[LongTextJson.Segment..])
            writer.WriteBase64StringSegment(rest[..LongTextJson.Segment], isFinalSegment: false);
        writer.WriteBase64StringSegment(rest, isFinalSegment: true);
    }
}
