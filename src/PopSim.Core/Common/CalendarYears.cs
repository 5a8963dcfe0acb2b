namespace PopSim;

/// <summary>Calendar dates as years. Every year is laid out as a leap year, so that anniversaries are whole years apart.</summary>
public static class CalendarYears
{
    /// <summary>
    /// 1 January 2020 is 2020.0, and 2 July of any year is half way through it. Someone born on 29 February is a year
    /// older from the end of the 28th.
    /// </summary>
    public static double FromDate(DateTime date) => CalendarDays.ToYears(date);
}
