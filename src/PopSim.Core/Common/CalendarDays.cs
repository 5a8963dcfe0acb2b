namespace PopSim.Core.Common;

/// <summary>The calendar rule and its inverse. Every year has 366 places for days, and a common year leaves one empty.</summary>
internal static class CalendarDays
{
    /// <summary>The mean length of a year, by which a number of true days is given in years.</summary>
    public const double PerYear = 365.25;

    private const int Places = 366;
    private const int LeapDay = 59;
    private const double SecondsPerDay = 86_400;
    private const double Grain = 1L << 38; // Years up to 9999 can hold such a fraction exactly.

    public static double ToYears(DateTime date) =>
        AtPlace(date.Year, new DateTime(2000, date.Month, date.Day).DayOfYear - 1 + date.TimeOfDay.TotalDays);

    /// <summary>Whether the rule gives exactly this number for some day and whole second. One number in 140,000 is such by chance.</summary>
    public static bool IsDate(double years) =>
        IsInRange(years)
        && PlaceOf(years) is var place
        && AtPlace((int)years, place) == years
        && ((int)place != LeapDay || DateTime.IsLeapYear((int)years));

    public static bool IsInRange(double years) => years is >= 1 and < 10_000;

    /// <summary>The true days from one date to another, to the second.</summary>
    public static double Between(double from, double to) => (SecondsTo(to) - SecondsTo(from)) / SecondsPerDay;

    private static double AtPlace(int year, double place) => year + (Math.Round(place / Places * Grain) / Grain);

    private static double PlaceOf(double years) => Math.Round(years % 1 * Places * SecondsPerDay) / SecondsPerDay;

    private static double SecondsTo(double years)
    {
        double place = PlaceOf(years);
        double empty = DateTime.IsLeapYear((int)years) ? 0 : Math.Clamp(place - LeapDay, 0, 1);
        return Math.Round((new DateOnly((int)years, 1, 1).DayNumber + place - empty) * SecondsPerDay);
    }
}
