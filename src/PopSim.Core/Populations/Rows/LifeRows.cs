namespace PopSim.Core.Populations;

/// <summary>Makes a population of rows whose ids and dates are settled.</summary>
internal static class LifeRows
{
    /// <summary><paramref name="fault"/> gives the error for a problem on a line.</summary>
    public static Population<T> Gather<T>(
        LifeRowList rows,
        List<T> traits,
        LifeLayout layout,
        double date,
        Func<int, string, Exception> fault
    )
    {
        var source = new LifeSource<T>(
            rows.Count,
            position => LifeOf(rows[position], traits[position]),
            position => double.IsNaN(rows[position].Since) ? rows[position].Entry : rows[position].Since,
            (position, problem) => fault(rows[position].Line, problem)
        );
        Population<T> population = layout.HasSpells ? source.AsSpells(date) : source.AsLives(date);
        if (layout.HasWeights)
        {
            Dictionary<int, double> weights = [];
            foreach (LifeRow row in rows)
            {
                if (!weights.TryAdd(row.Id, row.Weight) && weights[row.Id] != row.Weight)
                    throw fault(row.Line, "the spells of one life have different weights. Give them one.");
            }
            population = population.WithWeights(life => weights[life.Id]);
        }
        bool isClosed =
            layout.HasStatus && rows.All(row => row.End.HasCome) && population.Lives().Any(life => life.Departed);
        return new Population<T>(population.History, population.Provenance with { IsClosedStudy = isClosed });
    }

    private static Life<T> LifeOf<T>(in LifeRow row, T traits) =>
        new(row.Birth, traits)
        {
            Id = row.Id,
            Parent = row.Parent == ReferenceNumbers.Nobody ? null : row.Parent,
            SecondParent = row.SecondParent == ReferenceNumbers.Nobody ? null : row.SecondParent,
            Entry = row.Entry,
            End = row.End.Date,
            Departed = row.End.Departed,
            Cause = row.End.Cause,
        };
}
