using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using PopSim.Core.Randomness;

namespace PopSim;

/// <summary>One replicate, as run on another rank. A failed one has no result.</summary>
internal sealed record Outcome(int Index, ReplicateTrace Trace, string? Failure);

/// <summary>A rank's call for work, with what it has done since the last, and how many results of earlier rounds it has been told.</summary>
internal sealed record Request(int Count, int? Seed, int Wanted, List<Outcome> Done, int Told);

/// <summary>The root's answer. It has no indices once all are done. Any results of earlier rounds that the rank lacks come with it.</summary>
internal sealed record Order(int Seed, int[] Indices, bool TakesFingerprints);

/// <summary>A message is a record as JSON, and then any results as they are, since JSON cannot quote a long one.</summary>
internal static class Messages
{
    // A file-based program has no resolver by default.
    private static readonly JsonSerializerOptions Options = new()
    {
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
    };

    public static byte[] Pack<TRecord>(TRecord record, IEnumerable<string> results)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes);
        foreach (string part in results.Prepend(JsonSerializer.Serialize(record, Options)))
            writer.Write(part);
        return bytes.ToArray();
    }

    public static (TRecord Record, Queue<string> Results) Unpack<TRecord>(byte[] message)
    {
        using var reader = new BinaryReader(new MemoryStream(message));
        TRecord record = JsonSerializer.Deserialize<TRecord>(reader.ReadString(), Options)!;
        var results = new Queue<string>();
        while (reader.BaseStream.Position < message.Length)
            results.Enqueue(reader.ReadString());
        return (record, results);
    }
}
