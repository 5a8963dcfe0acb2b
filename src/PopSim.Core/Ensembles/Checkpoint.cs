using System.Diagnostics;
using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.RegularExpressions;

namespace PopSim;

internal sealed record CheckpointHeader(int Version, int Seed, int Count)
{
    public const string Opening = "popsim-checkpoint ";

    public override string ToString() => Say($"{Opening}{Version} seed {Seed} count {Count}");
}

/// <summary>A checkpoint's contents: a header line, then "checksum index json" for each replicate.</summary>
internal sealed partial class Checkpoint
{
    public const int Version = 1;

    private readonly string path;

    /// <summary>Reads up to the last whole record.</summary>
    public Checkpoint(string path, FileStream file)
    {
        this.path = path;
        byte[] start = new byte[CheckpointHeader.Opening.Length];
        if (
            !Encoding
                .UTF8.GetBytes(CheckpointHeader.Opening)
                .AsSpan()
                .StartsWith(start.AsSpan(0, file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false)))
        )
            throw Fault("it is not a PopSim checkpoint. Give another path");
        file.Position = 0;

        // All is ASCII, since JSON escapes the rest, so a character is a byte.
        using var reader = new StreamReader(file, Encoding.Latin1, false, leaveOpen: true);
        for (int number = 1; reader.ReadLine() is { } line && WholeLength + line.Length < file.Length; number++)
        {
            if (Header is null)
                Header = ParseHeader(line);
            else if (ParseRecord(line) is { } record)
                Records.Add(record);
            else if (reader.EndOfStream)
                break;
            else
                throw Fault(Say($"line {number} is damaged. Remove that line, and its replicate will run again"));
            WholeLength += line.Length + 1;
        }
    }

    /// <summary>Null if the job was killed before its first line was whole.</summary>
    public CheckpointHeader? Header { get; }

    public List<(int Index, string Json)> Records { get; } = [];

    public long WholeLength { get; }

    public static Checkpoint Read(string path)
    {
        using FileStream file = File.OpenRead(path);
        return new Checkpoint(path, file);
    }

    public static string Checksum(ReadOnlySpan<char> text)
    {
        uint sum = uint.MaxValue;
        foreach (char letter in text)
            sum = BitOperations.Crc32C(sum, (byte)letter);
        return (~sum).ToString("x8", CultureInfo.InvariantCulture);
    }

    public InvalidDataException Foreign(string sign) =>
        Fault($"it belongs to another ensemble: {sign}. Give another path, or delete it to start again");

    [GeneratedRegex("^popsim-checkpoint ([0-9]{1,9})(?: seed (-?[0-9]+) count ([0-9]+)$)?")]
    private static partial Regex HeaderPattern();

    private CheckpointHeader ParseHeader(string line)
    {
        int? Number(Group group) =>
            int.TryParse(group.Value, CultureInfo.InvariantCulture, out int value) ? value : null;
        GroupCollection parts = HeaderPattern().Match(line).Groups;
        return (Number(parts[1]), Number(parts[2]), Number(parts[3])) switch
        {
            (Version, { } seed, { } count) => new CheckpointHeader(Version, seed, count),
            (> Version and var version, _, _) => throw Fault(
                Say($"it is in format {version}, and this PopSim reads format {Version}. Update PopSim")
            ),
            _ => throw Fault("its first line is damaged. Restore it, or delete the file to start again"),
        };
    }

    private (int Index, string Json)? ParseRecord(string line) =>
        line.Split(' ', 3) is [var checksum, var number, var json]
        && checksum == Checksum(line.AsSpan(checksum.Length + 1))
        && int.TryParse(number, CultureInfo.InvariantCulture, out int index)
        && index >= 0
        && index < Header!.Count
            ? (index, json)
            : null;

    private InvalidDataException Fault(string problem) => new($"{path}: {problem}.");
}

/// <summary>Appends to a checkpoint, which it holds against any other job.</summary>
internal sealed class CheckpointWriter : IDisposable
{
    private readonly FileStream file;
    private long lastSynced = Stopwatch.GetTimestamp();

    public CheckpointWriter(string path)
    {
        // Unbuffered, so that a record is with the system once written, and survives the death of the process.
        file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None, bufferSize: 0);
        try
        {
            Saved = new Checkpoint(path, file);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    public Checkpoint Saved { get; }

    /// <summary>Drops a torn last record. Nothing is written before this, so a refused file stays as it was.</summary>
    public void Begin(CheckpointHeader header)
    {
        file.SetLength(file.Position = Saved.WholeLength);
        if (Saved.Header is null)
            Write(header.ToString());
    }

    public void Append(int index, string json)
    {
        string record = Say($"{index} {json}");
        Write($"{Checkpoint.Checksum(record)} {record}");
        if (Stopwatch.GetElapsedTime(lastSynced) < TimeSpan.FromSeconds(2))
            return;
        file.Flush(flushToDisk: true);
        lastSynced = Stopwatch.GetTimestamp();
    }

    public void Dispose()
    {
        using (file)
            file.Flush(flushToDisk: true);
    }

    private void Write(string line) => file.Write(Encoding.ASCII.GetBytes(line + "\n"));
}
