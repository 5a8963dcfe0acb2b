namespace PopSim.Core.Hazards;

/// <summary>
/// The dates over which hazards are read, from the opening of the population's record. Dates count either from 0 or in
/// calendar years, and a hazard that counts one way says nothing about an era that counts the other. A clock in days
/// reaches the numbers of calendar years too, but it opens near 0 and runs on through them.
/// </summary>
internal readonly record struct Era(double Outset, double End)
{
    /// <summary>One in which no date is doubted.</summary>
    public static readonly Era Any = new(double.NaN, double.NaN);

    private const double NearZero = 365;
    private const double FirstYear = 1700;
    private const double LastYear = 2300;
    private const double Lifetime = 150;

    /// <summary>The way in which it counts, if that is clear.</summary>
    public Dating Dating =>
        IsYear(Outset) ? Dating.InYears
        : IsNearZero(Outset) ? Dating.FromZero
        : Dating.None;

    public static Era OfLife(double date) => new(date, date + Lifetime);

    public static Dating DatingOf(double date) => OfLife(date).Dating;

    /// <summary>
    /// The gap of a hazard that starts in a calendar year, read from a date near 0. It may be a day that the era runs
    /// towards, unless the era ends within a year of days. Where the caller is sure that a long wait for it makes no
    /// sense, the era must also go on well beyond it.
    /// </summary>
    public Gap? TooEarlyFor(double start, double from, bool isSure) =>
        IsYear(start) && IsNearZero(from) && IsNearZero(Outset) && End < (isSure ? start + Lifetime : NearZero)
            ? Gap.Always(
                Say($"The hazard counts in calendar years, from {start:G8}, but is read at time {from:G6}. ")
                    + Say($"Give the population or the life its date, as in Population.initAt {start:0.0###} or ")
                    + Say($"Contingency.lifeAt {start:0.0###}; or, if these dates are meant, add |> Hazard.onAnyDate.")
            )
            : null;

    /// <summary>The gap of a hazard whose dates lie near 0, in an era of calendar years.</summary>
    public Gap? TooLateFor(double date) =>
        IsNearZero(date) && IsYear(Outset)
            ? Gap.Always(
                Say($"The hazard counts from time 0, but is read in calendar years, from {Outset:G8}. ")
                    + Say($"Write its dates as years, or move a curve over time with |> Hazard.shift {Outset:0.0###}; ")
                    + "or, if these dates are meant, add |> Hazard.onAnyDate."
            )
            : null;

    /// <summary>The gap of a curve of age that has a calendar year in it, for a life that is nowhere near so old.</summary>
    public Gap? TakenForAge(double year, double age) =>
        IsYear(year) && IsYear(Outset) && IsNearZero(age)
            ? Gap.Always(
                Say($"The hazard has the year {year:G8} in a curve that reads age. Give that curve alone to ")
                    + "Hazard.overTime, or use Hazard.piecesByPeriod; or, if such an age is meant, add |> Hazard.onAnyDate."
            )
            : null;

    private static bool IsYear(double date) => date is >= FirstYear and <= LastYear;

    private static bool IsNearZero(double date) => Math.Abs(date) < NearZero;
}

/// <summary>The ways to count dates.</summary>
[Flags]
internal enum Dating
{
    None = 0,
    FromZero = 1,
    InYears = 2,
    Either = FromZero | InYears,
}
