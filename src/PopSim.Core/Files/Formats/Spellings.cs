namespace PopSim.Core.Files;

/// <summary>The spellings of missing, true and false, and the guard that keeps text from being read as anything else.</summary>
internal static class Spellings
{
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Missing = Words(
        "|NA|N/A|#N/A|n.a.|<NA>|NaN|NaT|null|None|\\N|.|..|...|-|–|—|:|?"
    );

    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> True = Words(
        "true|t|yes|y|1|1.0|vrai|wahr|verdadero|sí|si|oui|ja"
    );
    private static readonly HashSet<string>.AlternateLookup<ReadOnlySpan<char>> False = Words(
        "false|f|no|n|0|0.0|faux|falsch|falso|non|nein"
    );

    public static bool IsMissing(ReadOnlySpan<char> cell) =>
        cell is "NA" || (cell.Length <= 4 && cell is not [>= '0' and <= '9', ..] && Missing.Contains(cell));

    public static bool? Truth(ReadOnlySpan<char> cell) =>
        True.Contains(cell) ? true
        : False.Contains(cell) ? false
        : null;

    /// <summary>An apostrophe before text that a spreadsheet would run, or that a reader would trim or take as missing.</summary>
    public static string Guard(string text) => IsRisky(text) ? $"'{text}" : text;

    public static bool IsGuarded(ReadOnlySpan<char> cell) => cell is ['\'', .. var text] && IsRisky(text);

    private static bool IsRisky(ReadOnlySpan<char> text) =>
        text.TrimStart('\'') is var rest
        && (IsMissing(rest) || rest[0] is '=' or '+' or '-' or '@' || rest.Trim().Length < rest.Length);

    private static HashSet<string>.AlternateLookup<ReadOnlySpan<char>> Words(string words) =>
        new HashSet<string>(words.Split('|'), StringComparer.OrdinalIgnoreCase).GetAlternateLookup<
            ReadOnlySpan<char>
        >();
}
