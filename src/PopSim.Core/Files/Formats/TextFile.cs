using System.Text;

namespace PopSim;

/// <summary>A file that is known to be text, in a known encoding, with no overlong line.</summary>
internal sealed class TextFile
{
    private const int LongestLine = 1 << 20;

    private readonly string path;

    private TextFile(string path, Encoding encoding)
    {
        this.path = path;
        using var reader = new StreamReader(SharedFile.Open(path), encoding);
        RequireLines(reader);
        Encoding = reader.CurrentEncoding;
    }

    public Encoding Encoding { get; }

    /// <summary>Without an encoding: what a byte order mark says, UTF-16 by its zeros, valid UTF-8, or else Windows-1252.</summary>
    public static TextFile Open(string path, ReadOnlySpan<byte> start, Encoding? given)
    {
        Encoding usual = start switch
        {
            [not 0, 0, not 0, 0] => Encoding.Unicode,
            [0, not 0, 0, not 0] => Encoding.BigEndianUnicode,
            _ => new UTF8Encoding(false, throwOnInvalidBytes: true),
        };
        try
        {
            return new TextFile(path, given ?? usual);
        }
        catch (DecoderFallbackException)
        {
            return given is null
                ? new TextFile(path, CodePagesEncodingProvider.Instance.GetEncoding(1252)!)
                : throw new DataFileException(
                    path,
                    $"it is not in {given.WebName}. Give another ReadOptions.encoding, or none."
                );
        }
    }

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

    public TextReader Read() => new StreamReader(SharedFile.Open(path), Encoding, true, 1 << 16);

    private static IEnumerable<(int, StoredCell[])> Aligned(Func<int, TextReader> openAt, int line)
    {
        using TextReader reader = openAt(line);
        for (; reader.ReadLine() is { } text; line++)
        {
            string[] words = text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
            yield return (line, Array.ConvertAll(words, word => StoredCell.Written(word.Trim('"'))));
        }
    }

    // An overlong line is refused before any reader tries to hold it.
    private void RequireLines(TextReader reader)
    {
        char[] buffer = new char[1 << 16];
        long lineLength = 0;
        int line = 1;
        while (buffer.AsSpan(0, reader.Read(buffer)) is { IsEmpty: false } text)
        {
            if (text.Contains('\0'))
                throw new DataFileException(
                    path,
                    "it holds zero bytes, so it is not text. Unpack it, or save it as CSV or xlsx."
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
