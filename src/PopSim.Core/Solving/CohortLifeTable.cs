using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Solving;

/// <summary>The life table of lives that are all followed from its first age to their deaths. It assumes nothing within a class.</summary>
internal static class CohortLifeTable
{
    private const double LargestRemainder = 1e-6;

    // A solver drops what is a millionth of this.
    private const double FewestSurvivors = 1e-9;

    /// <summary>The table's last class is open. <paramref name="hasOlder"/> says that some founders start above its first age.</summary>
    public static LifeTableRow[] Of(LexisTable table, bool hasOlder, double aliveAtHorizon)
    {
        IReadOnlyList<double> ages = table.AgeEdges;
        if (hasOlder || table.Entries().Exists(count => count > 0) || table.Departures().Exists(count => count > 0))
            throw new InvalidOperationException(
                Say($"Some lives start, enter or depart after the age {ages[0]}, so they are not one closed cohort. ")
                    + "For the table of their central rates, give an expected Lexis table to LifeTable.ofLexis."
            );
        Vector<double> deaths = table.Deaths().RowSums();
        Vector<double> lived = table.Exposure().RowSums();
        if (aliveAtHorizon > LargestRemainder * deaths[^1])
            throw new InvalidOperationException(
                Say($"{aliveAtHorizon:G3} lives are left at the horizon, and a life table needs all their deaths. ")
                    + "Solve to a later horizon, or give the model a maxAge before it."
            );
        double radix = deaths.Sum();
        if (!(deaths[^1] > FewestSurvivors * radix))
            throw new ArgumentException(
                Say(
                    $"Under one life in a billion reaches the last class, from age {ages[^2]}. Start it at a lower age."
                )
            );
        var rows = new LifeTableRow[deaths.Count];
        (double reaching, double timeLeft) = (0, 0);
        for (int row = rows.Length - 1; row >= 0; row--)
        {
            reaching += deaths[row];
            timeLeft += lived[row];
            rows[row] = new LifeTableRow
            {
                AgeFrom = ages[row],
                AgeTo = ages[row + 1],
                Rate = deaths[row] / lived[row],
                Probability = deaths[row] / reaching,
                Survivors = reaching / radix,
                Deaths = deaths[row] / radix,
                PersonYears = lived[row] / radix,
                LifeExpectancy = timeLeft / reaching,
            };
        }
        return rows;
    }
}
