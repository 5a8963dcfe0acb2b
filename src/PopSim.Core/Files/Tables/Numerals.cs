using System.Globalization;
using System.Text.RegularExpressions;

namespace PopSim.Core.Files;

/// <summary>Numbers as people write them, under a given decimal mark.</summary>
internal static partial class Numerals
{
    public static double? Parse(ReadOnlySpan<char> text, char mark)
    {
        if (mark == '.' && Plain(text) is { } plain)
            return plain;
        if (text.Length > 400)
            return null;
        string written = text.ToString().Replace('−', '-');
        if (written.TrimStart('+', '-').Equals("Inf", StringComparison.OrdinalIgnoreCase))
            return Plain(written + "inity");
        Match match = (mark == '.' ? WithPoint() : WithComma()).Match(written);
        if (!match.Success)
            return null;
        string whole = string.Concat(match.Groups["whole"].Value.Where(char.IsAsciiDigit));
        string exponent = match.Groups["percent"].Success ? "e-2" : match.Groups["exponent"].Value;
        return Plain($"{match.Groups["sign"]}{whole}.{match.Groups["part"]}{exponent}");
    }

    /// <summary>The mark that the text must be using; null if it could be either, or is no number.</summary>
    public static char? MarkShownBy(ReadOnlySpan<char> text) =>
        (Parse(text, '.'), Parse(text, ',')) switch
        {
            (not null, null) => '.',
            (null, not null) => ',',
            _ => null,
        };

    /// <summary>A figure, or a sign for a missing one, without the flag after it: "0.003 p", "12*", ": c", "7 [e]".</summary>
    public static ReadOnlySpan<char> WithoutFlag(ReadOnlySpan<char> text)
    {
        foreach (ValueMatch flag in Flag().EnumerateMatches(text))
            return text[..flag.Index];
        return text;
    }

    [GeneratedRegex(
        @"(?<=^[-+−0-9.,'’:%\s]*[0-9.:%]([eE][+-]?[0-9]+)?)\s*(\p{L}{1,3}|[*†‡]+|\(\w{1,8}\)|\[[\w ]{1,8}\])\z"
    )]
    private static partial Regex Flag();

    // A number too large for a double parses as infinity, which it is not.
    private static double? Plain(ReadOnlySpan<char> text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && (double.IsFinite(value) || !text.ContainsAnyInRange('0', '9'))
            ? value
            : null;

    [GeneratedRegex(
        @"^(?<sign>[+-]?)(?<whole>[1-9][0-9]{0,2}([,'’ \u00A0\u202F][0-9]{3})+|[0-9]*)(\.(?<part>[0-9]*))?((?<exponent>[eE][+-]?[0-9]+)|\s?(?<percent>%))?\z"
    )]
    private static partial Regex WithPoint();

    [GeneratedRegex(
        @"^(?<sign>[+-]?)(?<whole>[1-9][0-9]{0,2}([.'’ \u00A0\u202F][0-9]{3})+|[0-9]*)(,(?<part>[0-9]*))?((?<exponent>[eE][+-]?[0-9]+)|\s?(?<percent>%))?\z"
    )]
    private static partial Regex WithComma();
}
