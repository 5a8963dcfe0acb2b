using nietras.SeparatedValues;

namespace PopSim;

/// <summary>Separated values. Quotes are undone here, so that a stray one cannot silently swallow the rows after it.</summary>
internal sealed class DelimitedRows(string path, TextReader text, char separator, int linesBefore) : RowSource
{
    private SepReader? reader;
    private int nextLine = linesBefore + 1;
    private int line;

    public override int Line => line;

    public override int Count => reader!.Current.ColCount;

    public override char? UsualMark => separator == ',' ? '.' : null;

    public override ReadOnlySpan<char> this[int column] =>
        reader!.Current[column].Span is var cell && cell.Trim() is ['"', .. var inside, '"']
            ? (inside.Contains('"') ? inside.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : inside)
            : cell;

    public static SepReaderOptions Options(char separator) =>
        new Sep(separator).Reader(options => options with { HasHeader = false, DisableColCountCheck = true });

    public override bool MoveNext()
    {
        line = nextLine;
        try
        {
            if (!(reader ??= Options(separator).From(text)).MoveNext())
                return false;
        }
        catch (NotSupportedException error)
        {
            throw new DataFileException(
                path,
                "a quote is opened and not closed within 16 million characters. Close it.",
                line,
                inner: error
            );
        }
        SepReader.Row row = reader.Current;
        nextLine = linesBefore + row.LineNumberToExcl;
        if (!row.Span.Contains('"'))
            return true;
        for (int column = 0; column < row.ColCount; column++)
        {
            if (!IsWellQuoted(row[column].Span.Trim()))
                throw new DataFileException(
                    path,
                    Say(
                        $"cell {column + 1} has a stray quote. Put quotes around the whole cell, and double those inside it."
                    ),
                    line
                );
        }
        return true;
    }

    public override void Dispose()
    {
        reader?.Dispose();
        text.Dispose();
    }

    private bool IsWellQuoted(ReadOnlySpan<char> cell) =>
        cell is ['"', .. var inside, '"']
            ? inside.Count('"') == 2 * inside.Count("\"\"")
            : !cell.StartsWith('"') && !cell.ContainsAny(separator, '\n', '\r');
}
