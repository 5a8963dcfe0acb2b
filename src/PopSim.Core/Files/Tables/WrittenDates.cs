using System.Globalization;

namespace PopSim.Core.Files;

/// <summary>Calendar dates as people write them.</summary>
internal static class WrittenDates
{
    private static readonly string[] Times =
    [
        "",
        " H:mmK",
        " H:mm:ss.FFFFFFFK",
        " H:mm:ss.FFFFFFFzz",
        " H:mm:ss.FFFFFFF K",
        " H:mm:ss.FFFFFFF 'UTC'",
        "'T'HH:mmK",
        "'T'HH:mm:ss.FFFFFFFK",
        " h:mm tt",
        " h:mm:ss tt",
    ];

    private static readonly string[] Clear =
    [
        "yyyy-M-d",
        "yyyy/M/d",
        "yyyy.M.d",
        "yyyyMMdd",
        "d MMM yyyy",
        "d-MMM-yyyy",
        "d MMMM yyyy",
        "MMM d, yyyy",
        "MMMM d, yyyy",
        "MMM d yyyy",
        "ddMMMyyyy",
    ];

    private static readonly string[][] Formats = Array.ConvertAll<string[], string[]>(
        [
            ["d.M.yyyy"],
            ["d.M.yyyy", "d/M/yyyy", "d-M-yyyy"],
            ["M.d.yyyy", "M/d/yyyy", "M-d-yyyy"],
        ],
        ordered => [.. from time in Times from date in Clear.Concat(ordered) select date + time]
    );

    /// <summary>The date and time as written, whatever offset from UTC follows them.</summary>
    public static DateTime? Parse(ReadOnlySpan<char> text, DateOrder order) =>
        DateTimeOffset.TryParseExact(
            text,
            Formats[(int)order],
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out DateTimeOffset date
        )
            ? date.DateTime
            : null;

    public static bool CouldBeDate(ReadOnlySpan<char> text) =>
        text.Length is >= 8 and <= 50
        && (Parse(text, DateOrder.DayFirst) ?? Parse(text, DateOrder.MonthFirst)) is not null;
}
