using System.Collections.Concurrent;
using System.Text.RegularExpressions;
using nietras.SeparatedValues;

namespace PopSim.Core.Files;

/// <summary>
/// Separated values, split and unquoted by Sep. A stray quote would make it swallow the lines that follow, so such a
/// line is handed over with a defect, and reading starts afresh on the next.
/// </summary>
/// <param name="openAt">Opens the text at the start of a line.</param>
/// <param name="firstLine">The first line to read.</param>
/// <param name="separator">What stands between cells.</param>
internal sealed class DelimitedRows(Func<int, TextReader> openAt, int firstLine, char separator) : RowSource
{
    private static readonly ConcurrentDictionary<char, Regex> WellQuotedRows = new();

    private readonly SepReaderOptions options = new Sep(separator).Reader(options =>
        options with
        {
            HasHeader = false,
            DisableColCountCheck = true,
            Unescape = true,
        }
    );

    private TextReader? text;
    private SepReader? reader;
    private int linesBefore;
    private int line;
    private int nextLine = firstLine;
    private string? strayLine;
    private bool hasPaddedQuotes;

    public override int Line => line;

    public override int Count => strayLine is null ? reader!.Current.ColCount : 1;

    public override string? Defect =>
        strayLine is null ? null : "it has a stray quote. Put quotes around the whole cell, and double those inside it";

    public override Cell this[int column]
    {
        get
        {
            ReadOnlySpan<char> cell = strayLine ?? reader!.Current[column].Span;
            return Cell.Written(
                hasPaddedQuotes && cell.TrimStart() is ['"', ..] quoted && quoted.Length < cell.Length
                    ? Unquoted(quoted)
                    : cell
            );
        }
    }

    public override bool MoveNext()
    {
        line = nextLine;
        strayLine = null;
        hasPaddedQuotes = false;
        try
        {
            if (!(reader ?? Start()).MoveNext())
                return false;
            nextLine = linesBefore + reader!.Current.LineNumberToExcl;
            if (IsWellQuoted(reader.Current.Span))
                return true;
        }
        catch (NotSupportedException)
        {
            // Sep gives up on a quote that stays open for 16 million characters.
        }
        Dispose();
        text = openAt(line);
        strayLine = text.ReadLine() ?? "";
        nextLine = line + 1;
        return true;
    }

    public override void Dispose()
    {
        reader?.Dispose();
        text?.Dispose();
        reader = null;
    }

    private static Regex WellQuotedRow(char separator)
    {
        string between = Say($@"\u{(int)separator:X4}");
        string pad = $@"[^\S{between}\r\n]";
        string bare = $@"[^""{between}\r\n]*";
        string cell = $@"(?>(?<padded>{pad}+)?""[^""]*(?:""""[^""]*)*""{pad}*|(?!{pad}*""){bare}(?:""{bare}""{bare})*)";
        return new Regex($@"^{cell}(?:{between}{cell})*\z", RegexOptions.Compiled);
    }

    private SepReader Start()
    {
        text ??= openAt(line);
        linesBefore = line - 1;
        return reader = options.From(text);
    }

    private bool IsWellQuoted(ReadOnlySpan<char> row)
    {
        if (!row.Contains('"'))
            return true;
        Regex pattern = WellQuotedRows.GetOrAdd(separator, WellQuotedRow);
        if (!row.Contains(" \"", StringComparison.Ordinal) && !row.Contains("\t\"", StringComparison.Ordinal))
            return pattern.IsMatch(row);
        Match match = pattern.Match(row.ToString());
        hasPaddedQuotes = match.Groups["padded"].Success;
        return match.Success;
    }

    // Sep unquotes only from a cell's first character. Its own trimming would also cut the spaces of guarded text.
    private string Unquoted(ReadOnlySpan<char> cell)
    {
        using SepReader alone = options.FromText(cell.ToString());
        alone.MoveNext();
        return alone.Current[0].ToString();
    }
}
