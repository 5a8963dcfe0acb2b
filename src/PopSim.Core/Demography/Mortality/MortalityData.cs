using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Demography;

/// <summary>Deaths and central exposures by age and year, as mortality models are fitted to them.</summary>
internal static class MortalityData
{
    public static void Check(double[] ages, double[] years, (Matrix<double> Deaths, Matrix<double> Exposure)[] groups)
    {
        Require.AtLeast(1, groups.Length, "The number of groups");
        Require.AtLeast(1, ages.Length, "The number of ages");
        Require.AtLeast(3, years.Length, "The number of years");
        for (int i = 2; i < years.Length; i++)
        {
            if (Math.Abs(years[i] - years[i - 1] - (years[1] - years[0])) > 1e-9)
                throw new ArgumentException(
                    Say(
                        $"The years are unevenly spaced: {years[i]} follows {years[i - 1]}. Fit a run of years without a gap."
                    )
                );
        }
        foreach ((Matrix<double> dead, Matrix<double> lived) in groups)
        {
            if (
                (dead.RowCount, dead.ColumnCount, lived.RowCount, lived.ColumnCount)
                != (ages.Length, years.Length, ages.Length, years.Length)
            )
                throw new ArgumentException(
                    Say(
                        $"Deaths and exposure must both be {ages.Length} × {years.Length}: a row for each age, a column for each year."
                    )
                );
            foreach ((int age, int year, double time) in lived.EnumerateIndexed(Zeros.Include))
            {
                double count = dead[age, year];
                if (
                    !(
                        double.IsFinite(time)
                        && (time > 0 ? count >= 0 && double.IsFinite(count) : time == 0 && !(count > 0))
                    )
                )
                {
                    throw new ArgumentException(
                        Say($"At age {ages[age]} in {years[year]} there are {count} deaths in an exposure of {time}. ")
                            + "Give finite numbers, zero or more, and set both to 0 to leave a cell out."
                    );
                }
            }
        }
    }

    /// <summary>The start of each of the periods that follow the years.</summary>
    public static IEnumerable<double> PeriodsAfter(double[] years, int count) =>
        Enumerable.Range(1, count).Select(period => years[^1] + (period * (years[1] - years[0])));

    /// <summary>Deaths drawn afresh, each cell Poisson about what was seen.</summary>
    public static Matrix<double> Resampled(Rng rng, Matrix<double> deaths) =>
        Matrix<double>.Build.Dense(
            deaths.RowCount,
            deaths.ColumnCount,
            [.. deaths.ToColumnMajorArray().Select(seen => seen > 0 ? rng.Poisson(seen) : 0.0)]
        );
}
