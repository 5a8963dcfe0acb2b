using PopSim.Core.Populations;

namespace PopSim;

/// <summary>Traits at chosen dates: one row for each life of a population, in its order.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class TraitTable<T>
{
    private readonly Population<T> population;
    private readonly double[] dates;

    internal TraitTable(Population<T> population, double[] dates)
    {
        this.population = population;
        this.dates = dates;
    }

    /// <summary>The date of each column.</summary>
    public IReadOnlyList<double> Dates => dates.AsReadOnly();

    /// <summary>The rows, read from the population as they are needed.</summary>
    public IEnumerable<TraitRow<T>> Rows() =>
        population.Blocks.SelectMany(block =>
            Enumerable.Range(0, block.Count).Select(row => new TraitRow<T>(block, row, dates))
        );

    /// <summary>The size of the table.</summary>
    public override string ToString() => Say($"Traits of {population.Count:N0} lives at {dates.Length} dates");
}

/// <summary>One life's row of a <see cref="TraitTable{T}"/>.</summary>
/// <typeparam name="T">The traits.</typeparam>
public readonly struct TraitRow<T>
{
    private readonly LifeBlock<T> block;
    private readonly int row;
    private readonly double[] dates;

    internal TraitRow(LifeBlock<T> block, int row, double[] dates)
    {
        this.block = block;
        this.row = row;
        this.dates = dates;
    }

    /// <summary>The life's id.</summary>
    public int Id => block.Id(row);

    /// <summary>The traits at the column's date. False if the life was not present then.</summary>
    public bool TryGetTraits(int column, out T traits)
    {
        bool present = block.IsPresent(row, dates[column]);
        traits = present ? block.TraitsAfter(row, block.ChangesBy(row, dates[column])) : default!;
        return present;
    }
}
