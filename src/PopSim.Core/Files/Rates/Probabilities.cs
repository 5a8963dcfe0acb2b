namespace PopSim;

/// <summary>Turns the probabilities q of a table into constant hazards within its classes.</summary>
internal static class Probabilities
{
    // The smallest double is e^-745, so nobody at all survives this much.
    public const double CertainEvent = 750;

    /// <summary><paramref name="rateBeside"/> gives the central rate of a cell from another column of the table, if there is one.</summary>
    public static double[,] ToRates(RateGrid grid, Func<RateCell, double?> rateBeside, Action<string, string> warn)
    {
        double[,] rates = grid.Values(allowsNegative: false);
        int last = rates.GetLength(0) - 1;
        for (int year = 0; year < rates.GetLength(1); year++)
        {
            // The classes from this one on all have q = 1.
            int certain = last + 1;
            while (certain > 0 && rates[certain - 1, year] == 1)
                certain--;
            for (int age = 0; age <= last; age++)
            {
                double q = rates[age, year];
                if (q < 1)
                    rates[age, year] = -NearZero.LogOnePlus(-q) / grid.WidthOf(age);
                else if (age >= certain && certain > 0 && certain < last)
                    rates[age, year] = CertainEvent / grid.WidthOf(age);
                else if (age == last && q == 1 && (age > 0 || rateBeside(grid[age, year]) is not null))
                    rates[age, year] = rateBeside(grid[age, year])
                        ?? CarryOn(rates[age - 1, year], grid.LastClass, warn);
                else
                    throw grid.Fault(
                        grid[age, year],
                        Say(
                            $"the probability is {q}, and only the last classes may have 1. Keep fewer ages with forAges, or read central rates with hazard."
                        )
                    );
            }
        }
        return rates;
    }

    private static double CarryOn(double rate, ClassLabel last, Action<string, string> warn)
    {
        warn(
            TableSource.Unclosed,
            Say(
                $"a probability of 1 from age {last.From} gives no rate, so that of the class before goes on, and lives may last longer than the table's. "
            )
                + Say(
                    $"Add a column mx; or close the table, by adding Hazard.exactly with the age that nobody reaches alive; or end it before that age with forAges, and end lives with maxAge."
                )
        );
        return rate;
    }
}
