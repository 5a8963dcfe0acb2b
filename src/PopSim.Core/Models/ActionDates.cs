namespace PopSim.Core.Models;

/// <summary>The dates of an action: one, or a first and every interval after it. The interval of a single date is 0.</summary>
internal readonly record struct ActionDates(double First, double Interval)
{
    public bool Repeats => Interval > 0;

    /// <summary>Null if it repeats.</summary>
    public double? Only => Repeats ? null : First;

    /// <summary>What tells its firings from others of the same name.</summary>
    public double Key => Repeats ? Interval : First;

    public static ActionDates Once(string name, double date) =>
        double.IsFinite(date)
            ? new ActionDates(date, 0)
            : throw ModelException.In(name, Say($"has the date {date}. Give a finite number."));

    public static ActionDates Every(string name, double first, double interval) =>
        interval > 0 && double.IsFinite(interval)
            ? Once(name, first) with
            {
                Interval = interval,
            }
            : throw ModelException.In(name, Say($"has the interval {interval}. Give a finite number above zero."));

    /// <summary>The date with this number, from 0; infinity if there is none.</summary>
    public double this[long number]
    {
        get
        {
            if (number == 0 || !Repeats)
                return number == 0 ? First : double.PositiveInfinity;

            // The third of 0.1 falls on 0.3 and the fifth of 1/12 on 5/12, as people write them, and not just beside.
            double perUnit = Math.Round(1 / Interval);
            double date = First + (1 / perUnit == Interval ? number / perUnit : number * Interval);
            double written = Math.Round(date, 9);
            return Math.Abs(written - date) <= Spacing.Rounding(date, First) && Interval > 1e-6 ? written : date;
        }
    }

    /// <summary>The number of the first date that is not before the given one.</summary>
    public long FirstFrom(double date)
    {
        long number = Repeats ? (long)Math.Clamp(Math.Floor((date - First) / Interval) - 1, 0, 1e18) : 0;
        for (int step = 0; step < 4 && this[number] < date; step++)
            number++;
        return number;
    }

    /// <summary>Whether one of its dates is this one, or has rounded to just before it.</summary>
    public bool Includes(double date) => this[FirstFrom(date - Spacing.Rounding(date, First))] <= date;

    public string Describe(string name) =>
        Repeats ? Say($"every '{name}' {Interval} from {First}") : Say($"at '{name}' {First}");
}
