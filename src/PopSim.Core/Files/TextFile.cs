using System.Buffers;
using System.Text;
using System.Text.Unicode;
using nietras.SeparatedValues;

namespace PopSim;

/// <summary>Works out a text file's encoding, header line and separator.</summary>
internal static class TextFile
{
    public const int LongestLine = 1 << 20;
    private const string Separators = ",;\t| ";

    /// <summary>A way to read the file from its header on, as often as needed.</summary>
    public static Func<RowSource> Open(string path, HeaderRule rule)
    {
        Encoding encoding = EncodingOf(path);
        string[] head = [.. Lines(path, encoding).Take(HeaderRule.LinesSearched + 1)];
        (char separator, int line) = Separators
            .Select(mark =>
                (
                    Separator: mark,
                    Found: rule.Find(
                        head.Select((text, index) => (index + 1, Split(text, mark))),
                        needsEqualWidth: mark == ' '
                    )
                )
            )
            .Where(choice => choice.Found is not null)
            .OrderBy(choice =>
                (
                    !choice.Found!.Value.HasData,
                    choice.Found.Value.Line,
                    choice.Separator == ' ',
                    -choice.Found.Value.Width
                )
            )
            .Select(choice => (choice.Separator, choice.Found!.Value.Line))
            .FirstOrDefault();
        if (line == 0)
            throw rule.NotFound(path);

        return () =>
        {
            if (separator == ' ')
                return new ListedRows(
                    Lines(path, encoding).Select((text, index) => (index + 1, Split(text, ' '))).Skip(line - 1),
                    null
                );
            var reader = new StreamReader(Shared(path), encoding, detectEncodingFromByteOrderMarks: true, 1 << 16);
            for (int skipped = 1; skipped < line; skipped++)
                reader.ReadLine();
            return new DelimitedRows(path, reader, separator, line - 1);
        };
    }

    /// <summary>Opens a file even while a spreadsheet has it open.</summary>
    public static FileStream Shared(string path) => new(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);

    private static IEnumerable<string> Lines(string path, Encoding encoding)
    {
        using var reader = new StreamReader(Shared(path), encoding);
        while (reader.ReadLine() is { } line)
            yield return line;
    }

    private static string[] Split(string line, char separator)
    {
        if (separator == ' ')
            return Array.ConvertAll(line.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries), cell =>
                cell.Trim('"')
            );
        using SepReader reader = DelimitedRows.Options(separator).FromText(line);
        return reader.MoveNext()
            ? Array.ConvertAll(reader.Current[..].ToStringsArray(), cell => cell.Trim().Trim('"').Trim())
            : [];
    }

    // One quick pass, which also refuses an overlong line before any reader tries to hold it.
    private static Encoding EncodingOf(string path)
    {
        using FileStream file = Shared(path);
        byte[] buffer = new byte[1 << 16];
        char[] decoded = new char[buffer.Length];
        (Encoding? encoding, int carried, long lineLength, int line) = (null, 0, 0, 1);
        for (int read; (read = file.Read(buffer, carried, buffer.Length - carried)) > 0; )
        {
            ReadOnlySpan<byte> bytes = buffer.AsSpan(carried, read);
            if (file.Position == read)
                encoding = Wide(bytes);
            if (encoding is not (UnicodeEncoding or UTF32Encoding) && bytes.Contains((byte)0))
                throw new DataFileException(
                    path,
                    "it holds zero bytes, so it is not text. Unpack it, or save it as CSV or xlsx."
                );
            int firstEnd = bytes.IndexOfAny((byte)'\n', (byte)'\r');
            if (lineLength + (firstEnd < 0 ? read : firstEnd) > LongestLine)
                throw new DataFileException(
                    path,
                    Say($"the line is over the limit of {LongestLine:N0} bytes. Give one record to a line."),
                    line
                );
            lineLength = firstEnd < 0 ? lineLength + read : read - bytes.LastIndexOfAny((byte)'\n', (byte)'\r');
            line += bytes.Count((byte)'\n');

            if (encoding is not null)
                continue;
            OperationStatus status = Utf8.ToUtf16(
                buffer.AsSpan(0, carried + read),
                decoded,
                out int used,
                out _,
                false,
                isFinalBlock: file.Position == file.Length
            );
            if (status == OperationStatus.InvalidData)
                (encoding, used) = (CodePagesEncodingProvider.Instance.GetEncoding(1252), carried + read);
            buffer.AsSpan(used, carried = carried + read - used).CopyTo(buffer);
        }
        return encoding ?? Encoding.UTF8;
    }

    private static Encoding? Wide(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0xFF, 0xFE, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
}
