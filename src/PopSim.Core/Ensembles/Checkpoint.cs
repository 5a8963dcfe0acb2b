using System.Text;
using Microsoft.Win32.SafeHandles;

namespace PopSim.Core.Ensembles;

/// <summary>A checkpoint's contents: headers, each followed by the records that it describes.</summary>
internal sealed class Checkpoint
{
    private readonly SafeFileHandle? openFile;
    private readonly Dictionary<int, CheckpointRecord> records = [];

    /// <summary>Reads up to the last whole record. Results that are not kept are read again when wanted, so the file must stay open.</summary>
    public Checkpoint(string path, FileStream file, bool keepsResults)
    {
        Path = path;
        openFile = keepsResults ? null : file.SafeFileHandle;
        using var reader = new StreamReader(file, new UTF8Encoding(false), true, leaveOpen: true);
        int number = 1;
        int? damaged = null;
        foreach (string line in LinesWithEnds(reader))
        {
            string text = line.TrimEnd('\r', '\n');
            if (text.Length > 0 && damaged is not null)
                throw Fault(Say($"line {damaged} is damaged. Remove that line, and its replicate will run again"));
            if (text.Length > 0 && !Take(text, number, reader.CurrentEncoding, isEnded: text.Length < line.Length))
                damaged = number;
            if (damaged is null)
            {
                WholeLength += reader.CurrentEncoding.GetByteCount(line);
                LacksLineEnd = !line.EndsWith('\n');
            }
            if (line.EndsWith('\n'))
                number++;
        }
        Encoding = reader.CurrentEncoding;
        WholeLength += Encoding.Preamble.Length;
    }

    public string Path { get; }

    /// <summary>Empty if the job was killed before its first line was whole.</summary>
    public List<CheckpointHeader> Headers { get; } = [];

    /// <summary>The last record of each replicate, since one that was run again has two.</summary>
    public IEnumerable<CheckpointRecord> Records => records.Values;

    public Encoding Encoding { get; }

    /// <summary>The bytes before a torn last line.</summary>
    public long WholeLength { get; }

    public bool LacksLineEnd { get; }

    public static Checkpoint Read(string path)
    {
        using FileStream file = File.OpenRead(path);
        return new Checkpoint(path, file, keepsResults: true);
    }

    /// <summary>A record's result, as JSON.</summary>
    public string ResultOf(CheckpointRecord record)
    {
        if (record.Place is not { } place)
            return record.Result;
        byte[] line = new byte[place.Length];
        int length = RandomAccess.Read(openFile!, line, place.Start);
        return CheckpointRecord.Parse(Encoding.GetString(line, 0, length), place.Header)?.Result
            ?? throw Fault("it changed while it was in use. Run again, and let nothing else write to it");
    }

    /// <summary>Passes over the records from this index on. The file keeps them.</summary>
    public void ForgetFrom(int first)
    {
        foreach (int index in records.Keys.Where(index => index >= first).ToArray())
            records.Remove(index);
    }

    public InvalidDataException OfAnotherEnsemble(string sign) =>
        Fault($"it belongs to another ensemble: {sign}. Give another path, or delete it to start again");

    public InvalidDataException Fault(string problem) => new($"{Path}: {problem}.");

    // ReadLine would hide the ends, whose lengths decide where the next record goes.
    private static IEnumerable<string> LinesWithEnds(StreamReader reader)
    {
        var line = new StringBuilder();
        for (int letter = reader.Read(); letter >= 0; letter = reader.Read())
        {
            line.Append((char)letter);
            if (letter is not ('\r' or '\n'))
                continue;
            yield return line.ToString();
            line.Clear();
        }
        if (line.Length > 0)
            yield return line.ToString();
    }

    /// <summary>False if the line is torn or damaged.</summary>
    private bool Take(string line, int number, Encoding encoding, bool isEnded)
    {
        const string Opening = CheckpointHeader.Opening;
        bool isHeader = line.StartsWith(Opening, StringComparison.Ordinal);

        // A header has no checksum, so only its line end shows that it is whole.
        if (!isEnded && (isHeader || Opening.StartsWith(line, StringComparison.Ordinal)))
            return false;
        if (isHeader)
            Headers.Add(CheckpointHeader.Parse(line) ?? throw UnreadableHeader(line, number));
        else if (Headers.Count == 0)
            throw Fault("it is not a PopSim checkpoint. Give another path");
        else if (CheckpointRecord.Parse(line, Headers[^1]) is { } record)
            records[record.Index] = openFile is null
                ? record
                : record with
                {
                    Result = "",
                    Place = PlaceOf(line, encoding),
                };
        else
            return false;
        return true;
    }

    private RecordPlace PlaceOf(string line, Encoding encoding) =>
        new(Headers[^1], encoding.Preamble.Length + WholeLength, encoding.GetByteCount(line));

    private InvalidDataException UnreadableHeader(string line, int number) =>
        CheckpointHeader.FormatOf(line) is > CheckpointHeader.LatestFormat and int format
            ? Fault(
                Say(
                    $"it is in format {format}, and this PopSim reads up to format {CheckpointHeader.LatestFormat}. Update PopSim"
                )
            )
            : Fault(
                (Headers.Count == 0 ? "its first line" : Say($"the header on line {number}"))
                    + " is damaged. Restore it, or delete the file to start again"
            );
}
