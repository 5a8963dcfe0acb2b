using System.Diagnostics;
using PopSim.Core.Populations;

namespace PopSim;

/// <summary>The census of a run at the dates of a grid, after whatever happened at each.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class Observations<T>
{
    private readonly double[] grid;
    private readonly Tally<T>[] tallies;
    private readonly Reading? latest;

    internal Observations(double[] grid, Tally<T>[] tallies)
        : this(grid, tallies, null) { }

    private Observations(double[] grid, Tally<T>[] tallies, Reading? latest)
    {
        this.grid = grid;
        this.tallies = tallies;
        this.latest = latest;
    }

    /// <summary>The dates of the grid that the run reached.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<double> Dates => grid[..Count].AsReadOnly();

    /// <summary>The next date to observe; infinity after the last.</summary>
    internal double Next => Count < grid.Length ? grid[Count] : double.PositiveInfinity;

    private int Count => latest?.Count ?? 0;

    /// <summary>The tally's value at each date.</summary>
    public double[] this[Tally<T> tally] =>
        Array.IndexOf(tallies, tally) is >= 0 and int column
            ? Column(1 + column)
            : throw new ArgumentException(
                "The run did not observe this tally. Give the same one to observe, before running."
            );

    /// <summary>The number alive at each date.</summary>
    public double[] Alive() => Column(0);

    /// <summary>The variable's value at each date. Every variable is observed.</summary>
    public double[] ValuesOf(Variable variable) => Each(reading => reading.Variables.ValueOf(variable));

    /// <summary>The size.</summary>
    public override string ToString() => Say($"The number alive and {tallies.Length} tallies at {Count} dates");

    /// <summary>These and one more. Forks share the readings from before them.</summary>
    internal Observations<T> With(Census<T> census) =>
        new(
            grid,
            tallies,
            new Reading(
                latest,
                Count + 1,
                [census.Alive, .. tallies.Select(tally => census[tally])],
                census.Variables.Log().WithoutPast()
            )
        );

    /// <summary>The same readings from the record, which knows each life's own weight as a census does not.</summary>
    internal Observations<T> From(Population<T> lives)
    {
        double[][] columns = lives.TalliesOver(grid[..Count], [Tally.Count<T>(_ => true), .. tallies]);
        VariableLog[] variables = Each(earlier => earlier.Variables);
        Reading? reading = null;
        for (int date = 0; date < Count; date++)
            reading = new Reading(
                reading,
                date + 1,
                Array.ConvertAll(columns, column => column[date]),
                variables[date]
            );
        return new(grid, tallies, reading);
    }

    private double[] Column(int column) => Each(reading => reading.Values[column]);

    private TValue[] Each<TValue>(Func<Reading, TValue> read)
    {
        var values = new TValue[Count];
        for (Reading? reading = latest; reading is not null; reading = reading.Earlier)
            values[reading.Count - 1] = read(reading);
        return values;
    }

    private sealed class Reading(Reading? earlier, int count, double[] values, VariableLog variables)
    {
        public VariableLog Variables => variables;

        public Reading? Earlier => earlier;

        public int Count => count;

        public double[] Values => values;
    }
}
