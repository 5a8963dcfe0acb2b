namespace PopSim.Core.RateTables;

/// <summary>What stays the same as a table is narrowed. <c>FirstDuration</c> is the number of the first year in a state, 0 or 1.</summary>
internal sealed record RateSource(
    ColumnChoice Columns,
    ReadReport Report,
    TableAxis Axis,
    double FirstDuration,
    string Title
)
{
    /// <summary>Whether it is one of the Society of Actuaries', which hold probabilities.</summary>
    public bool IsStandard { get; init; }

    /// <summary>The words by which a standard table says that it holds something else than yearly probabilities.</summary>
    public string? NotYearly { get; init; }

    public void RequireYearly()
    {
        if (NotYearly is not null)
            throw new DataFileException(
                Report.Path,
                $"it says '{NotYearly}', so its figures are not yearly probabilities. Take them with RateTable.matrix, and give what you make of them to Hazard.step or RateTable.ofAges."
            );
    }
}
