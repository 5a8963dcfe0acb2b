namespace PopSim;

/// <summary>The user's answers to what a table of rates leaves open.</summary>
internal sealed record RateChoices(double? Fill = null, bool CarriesForward = false, double? End = null)
{
    /// <summary>The width that the open class had before the table was narrowed, for when it is left alone.</summary>
    public double? OpenWidth { get; init; }

    /// <summary>The cells of one year, with the fill in each missing one that takes no earlier age's value.</summary>
    public RateCell[] Filled(RateCell[] cells)
    {
        double youngest = cells.Min(cell => cell.Age.From);
        bool TakesFill(RateCell cell) => double.IsNaN(cell.Value) && (!CarriesForward || cell.Age.From == youngest);
        return Array.ConvertAll(cells, cell => Fill is { } fill && TakesFill(cell) ? cell with { Value = fill } : cell);
    }
}
