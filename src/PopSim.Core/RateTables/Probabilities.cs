using PopSim.Core.Files;

namespace PopSim.Core.RateTables;

/// <summary>
/// Turns the probabilities q of a table into constant hazards within its classes. <paramref name="beside"/> gives
/// another figure of the same lives as a cell, or NaN.
/// </summary>
internal sealed class Probabilities(RateGrid grid, bool? isPerYear, Func<RateCell, Quantity, double> beside)
{
    // The smallest double is e^-745, so nobody at all survives a year of this. Unlike an exact date, it can be multiplied.
    public const double Certain = 750;

    private readonly double[,] figures = grid.Values(allowsNegative: false);

    public static double YearlyRate(RateGrid grid, RateCell cell, double q) =>
        q <= 1
            ? Math.Min(-NearZero.LogOnePlus(-q), Certain)
            : throw grid.Fault(
                cell,
                Say($"the probability is {q}. Give one from 0 to 1, or read central rates with hazard.")
            );

    public static string NoRate(double age) =>
        Say(
            $"the probability of 1 from age {age} is that of a long class, and gives it no rate. Add a column mx; or give the rate with Hazard.splice {age:0.0##} table older."
        );

    /// <summary>A rate is NaN where a 1 in a wide or open class does not say when in that class the event comes.</summary>
    public double[,] ToRates(bool isNamedForClasses)
    {
        if (isPerYear is null && FirstWide() is { } wide && !(IsForWholeClass(wide) ?? isNamedForClasses))
            throw grid.Fault(
                grid[wide, 0],
                Say(
                    $"the probability may be for one year or for {grid.WidthOf(wide)}. Say RateTable.perClass if it is for the whole class, "
                ) + "perYear if it is for each year of the class, or interpolate if it is for that age alone."
            );
        double[,] rates = new double[figures.GetLength(0), figures.GetLength(1)];
        for (int year = 0; year < rates.GetLength(1); year++)
        {
            for (int age = 0; age < rates.GetLength(0); age++)
                rates[age, year] = RateOf(age, year);
        }
        return rates;
    }

    private double RateOf(int age, int year)
    {
        RateCell cell = grid[age, year];
        double width = isPerYear == true ? 1 : grid.WidthOf(age);
        if (figures[age, year] != 1)
            return YearlyRate(grid, cell, figures[age, year]) / width;
        if (age > 0 && figures[age - 1, year] == 1 && width <= 1)
            return Certain / width;

        // An open class has a 1 whatever its rate. A life expectancy above a year shows that a last lone age is one.
        double own = beside(cell, Quantity.Rate) is > 0 and var rate ? rate : 1 / beside(cell, Quantity.Expectancy);
        bool isLong = width > 1 || (cell.Age.To == double.PositiveInfinity && isPerYear != true);
        return own > 0 && (isLong || own < 1) ? own
            : isLong ? double.NaN
            : Certain / width;
    }

    private int? FirstWide() =>
        Enumerable
            .Range(0, figures.GetLength(0))
            .Where(age =>
                grid.WidthOf(age) > 1
                && Enumerable.Range(0, figures.GetLength(1)).Any(year => figures[age, year] is > 0 and < 1)
            )
            .Cast<int?>()
            .FirstOrDefault();

    // The table's own rate or survivors tell, where it has them: the two readings differ by the width of the class.
    private bool? IsForWholeClass(int age)
    {
        double width = grid.WidthOf(age);
        double next = age + 1 < figures.GetLength(0) ? beside(grid[age + 1, 0], Quantity.Survivors) : double.NaN;
        double overClass = beside(grid[age, 0], Quantity.Rate) is > 0 and var rate
            ? rate * width
            : Math.Log(beside(grid[age, 0], Quantity.Survivors) / next);
        double ratio = overClass / -NearZero.LogOnePlus(-figures[age, 0]);
        return ratio > 0 && double.IsFinite(ratio) ? ratio < Math.Sqrt(width) : null;
    }
}
