using System.Buffers;
using System.Text;

namespace PopSim.Core.Files;

/// <summary>One column of a file being written. Its cells are bools, longs, doubles or strings, by its kind, or null.</summary>
internal readonly record struct Column(string Name, CellKind Kind)
{
    public const int LongestText = 1 << 16;

    public static void RequireDistinct(Column[] columns)
    {
        if (columns.CountBy(column => Names.Plain(column.Name)).FirstOrDefault(name => name.Value > 1).Key is { } twice)
            throw new ArgumentException($"Two columns would be called '{twice}'. Rename a field.");
    }

    /// <summary>Refuses text that could not be read back.</summary>
    public static string Fitting(string text) =>
        text.Length < LongestText && !text.Contains('\0') && IsUnicode(text)
            ? text
            : throw new ArgumentException(
                Say(
                    $"The text '{Brief(text)}' has a zero character, half a character, or {LongestText:N0} characters or more. Shorten or clean it."
                )
            );

    private static bool IsUnicode(ReadOnlySpan<char> text)
    {
        while (text.IndexOfAnyInRange('\uD800', '\uDFFF') is >= 0 and int half)
        {
            if (Rune.DecodeFromUtf16(text[half..], out _, out int length) != OperationStatus.Done)
                return false;
            text = text[(half + length)..];
        }
        return true;
    }
}
