using System.IO.Compression;
using System.Text;

namespace PopSim.Core.Files;

/// <summary>A file of text, perhaps packed by gzip, that is known to have no overlong line.</summary>
internal sealed class TextFile
{
    public const string UndecodedProblem =
        "some of its letters are in another encoding. Name that with ReadOptions.encoding, such as \"windows-1252\", or save the file as UTF-8";

    private const int LongestLine = 1 << 20;

    // Stands for bytes that did not decode. Unicode keeps U+FFFF out of text, which tells this from a real U+FFFD.
    private const string Undecoded = "\uFFFD\uFFFF";

    private readonly string path;

    /// <summary>In the encoding that a byte order mark names; or else in the given one, or UTF-8.</summary>
    public TextFile(string path, Encoding? given, CancellationToken cancellation)
    {
        this.path = path;
        Encoding = (Encoding)(given ?? Encoding.UTF8).Clone();
        Encoding.DecoderFallback = new DecoderReplacementFallback(Undecoded);
        if (FileKinds.IsGzip(path) && !BinaryFormat.Read(path, "gzip", () => UnpacksWhole(cancellation)))
            throw new DataFileException(path, "its gzip stream is cut short. Restore it.");
        using StreamReader reader = Read();
        RequireLines(reader, cancellation);
        Encoding = reader.CurrentEncoding;
    }

    public Encoding Encoding { get; }

    public static bool IsUndecoded(ReadOnlySpan<char> text) => text.Contains(Undecoded, StringComparison.Ordinal);

    /// <summary>The rows from a line on. The separator ' ' stands for any run of white space.</summary>
    public static RowSource Rows(Func<TextReader> open, int firstLine, string separators)
    {
        TextReader OpenAt(int line)
        {
            TextReader reader = open();
            for (int skipped = 1; skipped < line && reader.ReadLine() is not null; skipped++) { }
            return separators.Length > 1 ? new OneSeparatorReader(reader, separators) : reader;
        }
        return separators == " "
            ? new ListedRows(Aligned(OpenAt, firstLine))
            : new DelimitedRows(OpenAt, firstLine, separators[0]);
    }

    public static StreamReader Read(string path, Encoding encoding)
    {
        Stream bytes = SharedFile.Open(path);
        return new(
            FileKinds.IsGzip(path) ? new GZipStream(bytes, CompressionMode.Decompress) : bytes,
            encoding,
            true,
            1 << 16
        );
    }

    public StreamReader Read() => Read(path, Encoding);

    private static IEnumerable<(int, StoredCell[])> Aligned(Func<int, TextReader> openAt, int line)
    {
        using TextReader reader = openAt(line);
        for (; reader.ReadLine() is { } text; line++)
        {
            string[] words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            yield return (line, Array.ConvertAll(words, word => StoredCell.Written(word.Trim('"'))));
        }
    }

    // GZipStream stops without a word where a file is cut short. A byte packed after the file comes out only if it is whole.
    private bool UnpacksWhole(CancellationToken cancellation)
    {
        const byte Mark = 0xFF;
        using var packed = new MemoryStream();
        using (FileStream file = SharedFile.Open(path))
            file.CopyTo(packed);
        using (var end = new GZipStream(packed, CompressionMode.Compress, leaveOpen: true))
            end.WriteByte(Mark);
        packed.Position = 0;
        using var unpacked = new GZipStream(packed, CompressionMode.Decompress);
        byte[] buffer = new byte[1 << 16];
        byte last = 0;
        while (unpacked.Read(buffer) is > 0 and int count)
        {
            cancellation.ThrowIfCancellationRequested();
            last = buffer[count - 1];
        }
        return last == Mark;
    }

    // An overlong line is refused before any reader tries to hold it.
    private void RequireLines(TextReader reader, CancellationToken cancellation)
    {
        char[] buffer = new char[1 << 16];
        long lineLength = 0;
        int line = 1;
        while (buffer.AsSpan(0, reader.Read(buffer)) is { IsEmpty: false } text)
        {
            cancellation.ThrowIfCancellationRequested();
            if (text.Contains('\0'))
                throw new DataFileException(
                    path,
                    "it holds zero bytes. If it is text, say ReadOptions.encoding \"utf-16\" or \"utf-16be\"; otherwise unpack it, or save it as CSV or xlsx."
                );
            int firstEnd = text.IndexOfAny('\n', '\r');
            lineLength += firstEnd < 0 ? text.Length : firstEnd;
            if (lineLength > LongestLine)
                throw new DataFileException(
                    path,
                    Say($"the line is over the limit of {LongestLine:N0} characters. Give one record to a line."),
                    line
                );
            if (firstEnd >= 0)
                lineLength = text.Length - 1 - text.LastIndexOfAny('\n', '\r');
            line += text.Count('\n');
        }
    }
}
