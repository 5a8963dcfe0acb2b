using System.Globalization;
using System.Numerics;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using PopSim.Core.Randomness;

namespace PopSim.Core.Ensembles;

/// <summary>The bytes of a record's line, and the header that describes it.</summary>
internal sealed record RecordPlace(CheckpointHeader Header, long Start, int Length);

/// <summary>A finished replicate, as a line "checksum index json". Format 1 has the result alone, and no trace.</summary>
internal sealed record CheckpointRecord(int Index, string Result, ReplicateTrace? Trace, string? Build)
{
    private const string ResultKey = "Result";
    private const string TraceKey = "Trace";

    private static readonly JsonSerializerOptions Options = new()
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver(), // A file-based program has none by default.
    };

    /// <summary>Where to find a result that was left in the file, in which case <see cref="Result"/> is empty.</summary>
    public RecordPlace? Place { get; init; }

    public bool IsOfThisBuild => Build == CheckpointHeader.ThisBuild;

    /// <summary>Null if the line is damaged.</summary>
    public static CheckpointRecord? Parse(string line, CheckpointHeader header)
    {
        if (
            line.Split(' ', 3) is not [var checksum, var number, var json]
            || checksum != Checksum(line.AsSpan(checksum.Length + 1))
            || !int.TryParse(number, CultureInfo.InvariantCulture, out int index)
            || index < 0
            || index >= header.Count
        )
            return null;
        if (header.Format == 1)
            return new CheckpointRecord(index, json, null, null);
        using var document = JsonDocument.Parse(json, new JsonDocumentOptions { MaxDepth = int.MaxValue });
        JsonElement parts = document.RootElement;
        return
            parts.ValueKind == JsonValueKind.Object
            && parts.TryGetProperty(ResultKey, out JsonElement result)
            && parts.TryGetProperty(TraceKey, out JsonElement trace)
            ? new CheckpointRecord(index, result.GetRawText(), trace.Deserialize<ReplicateTrace>(Options), header.Build)
            : null;
    }

    public static string Line(int index, string result, ReplicateTrace trace)
    {
        string traced = JsonSerializer.Serialize(trace, Options);
        string record = Say($"{index} {{\"{ResultKey}\":{result},\"{TraceKey}\":{traced}}}");
        return $"{Checksum(record)} {record}";
    }

    // All is ASCII, since JSON escapes the rest, so a character is a byte.
    private static string Checksum(ReadOnlySpan<char> text)
    {
        uint sum = uint.MaxValue;
        foreach (char letter in text)
            sum = BitOperations.Crc32C(sum, (byte)letter);
        return (~sum).ToString("x8", CultureInfo.InvariantCulture);
    }
}
