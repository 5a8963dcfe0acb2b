using System.Globalization;

namespace PopSim.Core.Files;

internal enum CellKind
{
    Missing,
    Truth,
    Whole,
    Number,
    Text,
    Date,

    /// <summary>A cell without a usable value, such as #REF!. Its text says why, and what to do.</summary>
    Error,
}

/// <summary>One cell of a file, with the type that the file gave it. Valid until the next row is read.</summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly ref struct Cell(CellKind kind, long bits, ReadOnlySpan<char> text)
{
    public CellKind Kind { get; } = kind;

    /// <summary>The text, or the spelling of a missing value.</summary>
    public ReadOnlySpan<char> Text { get; } = text;

    public bool Truth => bits != 0;

    public long Whole => bits;

    public bool IsNumeric => Kind is CellKind.Whole or CellKind.Number;

    public double Number => Kind == CellKind.Whole ? bits : BitConverter.Int64BitsToDouble(bits);

    public DateTime Date => new(bits);

    /// <summary>Old programs end a text file with Ctrl-Z.</summary>
    public bool IsBlank => Kind is CellKind.Missing or CellKind.Text && Text.TrimEnd('\u001A').IsEmpty;

    /// <summary>Whether some of its bytes are not in the encoding that it was read in.</summary>
    public bool IsUndecoded => TextFile.IsUndecoded(Text);

    /// <summary>Text as people write it: trimmed, and perhaps a spelling of missing, unless an apostrophe guards it.</summary>
    public static Cell Written(ReadOnlySpan<char> text)
    {
        if (Spellings.IsGuarded(text))
            return new Cell(CellKind.Text, 0, text[1..]);
        text = text.Trim();
        return new Cell(Spellings.IsMissing(text) ? CellKind.Missing : CellKind.Text, 0, text);
    }

    /// <summary>Databases pad their text, and write an empty one for none.</summary>
    [MethodImpl(AggressiveInlining)]
    public Cell Trimmed() =>
        Kind == CellKind.Text ? new Cell(Text.IsWhiteSpace() ? CellKind.Missing : Kind, 0, Text.Trim()) : this;

    public override string ToString() =>
        Kind switch
        {
            CellKind.Truth => Truth ? "TRUE" : "FALSE",
            CellKind.Whole => Whole.ToString(CultureInfo.InvariantCulture),
            CellKind.Number => Number.ToString(CultureInfo.InvariantCulture),
            CellKind.Date => Date.ToString("s", CultureInfo.InvariantCulture),
            _ => Text.ToString(),
        };
}

/// <summary>A <see cref="Cell"/> that can be kept in an array.</summary>
internal readonly record struct StoredCell(CellKind Kind, long Bits, string? Text)
{
    public static StoredCell Of(bool truth) => new(CellKind.Truth, truth ? 1 : 0, null);

    public static StoredCell Of(long whole) => new(CellKind.Whole, whole, null);

    public static StoredCell Of(double number) => new(CellKind.Number, BitConverter.DoubleToInt64Bits(number), null);

    public static StoredCell Of(DateTime date) => new(CellKind.Date, date.Ticks, null);

    public static StoredCell Of(string text) => new(CellKind.Text, 0, text);

    public static StoredCell Error(string problem) => new(CellKind.Error, 0, problem);

    public static StoredCell Written(string text)
    {
        var cell = Cell.Written(text);
        return new StoredCell(cell.Kind, 0, cell.Text.Length == text.Length ? text : cell.Text.ToString());
    }

    [MethodImpl(AggressiveInlining)]
    public Cell View() => new(Kind, Bits, Text);
}
