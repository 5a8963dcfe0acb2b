using System.Globalization;
using System.Numerics;
using System.Reflection;
using System.Runtime.InteropServices;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.RegularExpressions;

namespace PopSim;

/// <summary>A line that describes the records after it. Format 1 names no build.</summary>
internal sealed partial record CheckpointHeader(int Format, int Seed, int Count, string? Build)
{
    public const string Opening = "popsim-checkpoint ";
    public const int LatestFormat = 2;

    /// <summary>All that a seed's draws depend on: the version with its commit, and the platform.</summary>
    public static string ThisBuild { get; } =
        Say($"{Version()} on {RuntimeInformation.RuntimeIdentifier}/{Vector<byte>.Count * 8}");

    /// <summary>The format that a line claims, whether or not the rest of it can be read.</summary>
    public static int? FormatOf(string line) => Number(Pattern().Match(line).Groups["format"]);

    public static CheckpointHeader? Parse(string line)
    {
        GroupCollection parts = Pattern().Match(line).Groups;
        return (Number(parts["format"]), Number(parts["seed"]), Number(parts["count"]), parts["build"]) switch
        {
            (1, { } seed, { } count, { Success: false }) => new CheckpointHeader(1, seed, count, null),
            (2, { } seed, { } count, { Success: true } build) => new CheckpointHeader(2, seed, count, build.Value),
            _ => null,
        };
    }

    public override string ToString() => Say($"{Opening}{Format} seed {Seed} count {Count} version {Build}");

    [GeneratedRegex(
        "^popsim-checkpoint (?<format>[0-9]{1,9})(?: seed (?<seed>-?[0-9]+) count (?<count>[0-9]+)(?: version (?<build>[ -~]+))?$)?"
    )]
    private static partial Regex Pattern();

    private static int? Number(Group group) =>
        int.TryParse(group.Value, CultureInfo.InvariantCulture, out int value) ? value : null;

    // A build made outside a repository has no commit, so the compiler's hash of it stands in.
    private static string Version()
    {
        Assembly library = typeof(CheckpointHeader).Assembly;
        string version = library.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion;
        return version.Contains('+') ? version : $"{version}+{library.ManifestModule.ModuleVersionId:N}";
    }
}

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
    };

    /// <summary>Where to find a result that was left in the file, in which case <see cref="Result"/> is empty.</summary>
    public RecordPlace? Place { get; init; }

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
