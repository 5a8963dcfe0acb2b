namespace PopSim.Core.Models;

/// <summary>The pairings in a year, by the ages of both sides, that keep a law of the gap as nearly as both sides' totals allow.</summary>
internal static class PairingFit
{
    private const int PointsInYear = 32;
    private const int MostSweeps = 20_000;
    private const double Settled = 1e-9;
    private const double MostDrift = 0.01; // What as many sweeps again could change, at the pace of the last.

    /// <summary>The chance of each gap between two whole ages, from 1 − years on. Each of the two is anywhere in its year.</summary>
    public static double[] GapChances(Func<double, double> density, int years)
    {
        double[] chances = new double[(2 * years) - 1];
        for (int point = 0; point < PointsInYear * (chances.Length - 1); point++)
        {
            double place = (point + 0.5) / PointsInYear;
            double gap = place + 1 - years;
            double value = density(gap);
            if (!(value >= 0 && double.IsFinite(value)))
                throw new ArgumentException(
                    Say($"The density of the gap is {value} at {gap}. Make it finite, and zero or more.")
                );
            int below = (int)place;
            chances[below] += value * (below + 1 - place);
            chances[below + 1] += value * (place - below);
        }
        double total = chances.Sum();
        return total > 0
            ? Array.ConvertAll(chances, chance => chance / total)
            : throw new ArgumentException(
                "The density of the gap is zero wherever it was read. Give it in years, with a spread of a month or more."
            );
    }

    /// <summary>
    /// Scales the rows and the columns in turn to their totals, by Deming and Stephan's method. Where both cannot hold, it
    /// ends by swinging between two tables, and each cell is then their harmonic mean.
    /// </summary>
    public static double[,] Table(double[] gaps, double[] rows, double[] columns)
    {
        int years = rows.Length;
        double[,] byColumns = new double[years, years];
        for (int row = 0; row < years; row++)
        {
            for (int column = 0; column < years; column++)
                byColumns[row, column] = gaps[row - column + years - 1] * columns[column];
        }
        double[,] byRows = new double[years, years];
        double[] sums = new double[years];
        double[] factors = new double[years];
        double change = double.PositiveInfinity;
        for (int sweep = 0; sweep < MostSweeps && change >= Settled; sweep++)
        {
            change = ScaleRows(byColumns, byRows, rows, factors, sums);
            ScaleColumns(byRows, byColumns, columns, sums);
        }
        if (change * MostSweeps > MostDrift)
            throw new ArgumentException(
                "The pairing's fit does not settle, because the gap is too narrow for the ages at which the two sides pair. Give the gap a wider spread, such as a standard deviation of a year or more."
            );
        for (int row = 0; row < years; row++)
        {
            for (int column = 0; column < years; column++)
                byRows[row, column] = 2 / ((1 / byRows[row, column]) + (1 / byColumns[row, column]));
        }
        return byRows;
    }

    /// <summary>Leaves each row's factor, and each column's new sum. It returns the largest change of a factor since the last sweep.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static double ScaleRows(
        double[,] from,
        double[,] to,
        double[] totals,
        double[] factors,
        double[] columnSums
    )
    {
        Array.Clear(columnSums);
        double change = 0;
        for (int row = 0; row < totals.Length; row++)
        {
            double sum = 0;
            for (int column = 0; column < totals.Length && totals[row] > 0; column++)
                sum += from[row, column];
            if (sum == 0)
                continue;
            for (int column = 0; column < totals.Length; column++)
                columnSums[column] += to[row, column] = totals[row] * (from[row, column] / sum);
            change = Math.Max(change, Math.Abs((factors[row] * sum / totals[row]) - 1));
            factors[row] = totals[row] / sum;
        }
        return change;
    }

    [MethodImpl(AggressiveOptimization)]
    private static void ScaleColumns(double[,] from, double[,] to, double[] totals, double[] sums)
    {
        for (int row = 0; row < totals.Length; row++)
        {
            for (int column = 0; column < totals.Length; column++)
                to[row, column] = sums[column] > 0 ? totals[column] * (from[row, column] / sums[column]) : 0;
        }
    }
}
