using System.Globalization;

namespace PopSim;

/// <summary>Calendar dates as years: the year, plus the share of that year's own 365 or 366 days that has passed.</summary>
public static class CalendarYears
{
    private static readonly string[] Times =
    [
        "",
        " H:mm",
        " H:mm:ss.FFFFFFF",
        "'T'HH:mm",
        "'T'HH:mm:ss.FFFFFFF",
        "'T'HH:mm:ss.FFFFFFF'Z'",
        " h:mm tt",
        " h:mm:ss tt",
    ];

    private static readonly string[] Clear =
    [
        "yyyy-M-d",
        "yyyy/M/d",
        "yyyy.M.d",
        "yyyyMMdd",
        "d.M.yyyy",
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
            [],
            ["d/M/yyyy", "d-M-yyyy"],
            ["M/d/yyyy", "M-d-yyyy"],
        ],
        ordered => [.. from time in Times from date in Clear.Concat(ordered) select date + time]
    );

    /// <summary>1 January 2020 is 2020.0, and 2 July 2020 is 2020.5.</summary>
    public static double FromDate(DateTime date) =>
        date.Year + ((date.DayOfYear - 1 + date.TimeOfDay.TotalDays) / (DateTime.IsLeapYear(date.Year) ? 366 : 365));

    internal static double? Parse(ReadOnlySpan<char> text, DateOrder order) =>
        DateTime.TryParseExact(
            text,
            Formats[(int)order],
            CultureInfo.InvariantCulture,
            DateTimeStyles.AdjustToUniversal,
            out DateTime date
        )
            ? FromDate(date)
            : null;
}
