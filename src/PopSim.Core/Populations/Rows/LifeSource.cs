namespace PopSim.Core.Populations;

/// <summary>Rows from outside a run, by their positions: those of a file, or of a user's list.</summary>
/// <param name="Count">The number of rows.</param>
/// <param name="Row">The life or the spell in a row.</param>
/// <param name="Since">Where the duration began, if the row is a life's first.</param>
/// <param name="Fault">The error for a problem with a row.</param>
internal sealed record LifeSource<T>(
    int Count,
    Func<int, Life<T>> Row,
    Func<int, double> Since,
    Func<int, string, Exception> Fault
)
{
    public Population<T> AsLives(double date)
    {
        var builder = new PopulationBuilder<T>();
        List<(double, T, string, bool)> noChanges = [];
        for (int row = 0; row < Count; row++)
        {
            if (builder.TryAdd(Row(row), date, Since(row), noChanges) is { } problem)
                throw Fault(row, problem);
        }
        return builder.Finish(date);
    }

    public Population<T> AsSpells(double date) => Histories.Of(this, date);
}
