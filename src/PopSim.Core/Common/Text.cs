using System.Globalization;

namespace PopSim.Core.Common;

/// <summary>Wording for messages and summaries, the same in every culture.</summary>
internal static class Text
{
    public static string Say(ref InvariantText text) => text.Finish();

    public static string Quoted(IEnumerable<string> names) =>
        names.Any() ? string.Join(", ", names.Select(name => $"'{name}'")) : "none";

    /// <summary>As <see cref="Quoted"/>, for a list that may be long, of names that may be too.</summary>
    public static string QuotedFirst(IEnumerable<string> names) =>
        Quoted(names.Take(30).Select(name => name.Length == 0 ? name : Brief(name)))
        + (names.Skip(30).Any() ? ", …" : "");

    /// <summary>The first items, each on an indented line of its own.</summary>
    public static string Lines<TItem>(IReadOnlyCollection<TItem> items) =>
        string.Concat(items.Take(20).Select(item => $"\n  {item}")) + (items.Count > 20 ? "\n  …" : "");

    /// <summary>A user's value on one short line.</summary>
    public static string Brief(object? value)
    {
        string[] words = (Convert.ToString(value, CultureInfo.InvariantCulture) ?? "").Split(
            (char[]?)null,
            StringSplitOptions.RemoveEmptyEntries
        );
        string line = words.Length == 0 ? "()" : string.Join(' ', words);
        return line.Length <= 120 ? line : line[..120] + "…";
    }
}

[InterpolatedStringHandler]
internal ref struct InvariantText(int literalLength, int formattedCount)
{
    private DefaultInterpolatedStringHandler text = new(literalLength, formattedCount, CultureInfo.InvariantCulture);

    public void AppendLiteral(string literal) => text.AppendLiteral(literal);

    public void AppendFormatted<T>(T value, int alignment = 0, string? format = null) =>
        text.AppendFormatted(value, alignment, format);

    public string Finish() => text.ToStringAndClear();
}
