using PopSim.Core.Files;

namespace PopSim.Core.RateTables;

/// <summary>The user's answers to what a table of rates leaves open, and what narrowing it has dropped.</summary>
internal sealed record RateChoices(double? Fill = null, bool CarriesForward = false, double? End = null)
{
    /// <summary>Whether a probability is for one year, or for its whole class; null until the user says.</summary>
    public bool? IsPerYear { get; init; }

    /// <summary>The width that the open class had before the table was narrowed, for when it is left alone.</summary>
    public double? OpenWidth { get; init; }

    /// <summary>Whether the last age is known not to stand for all later ones.</summary>
    public bool LacksLaterAges { get; init; }

    public bool LacksLaterYears { get; init; }

    /// <summary>The cells of one year, with the fill in each missing one that takes no earlier age's value.</summary>
    public RateCell[] Filled(RateCell[] cells)
    {
        double youngest = cells.Min(cell => cell.Age.From);
        bool TakesFill(RateCell cell) => double.IsNaN(cell.Value) && (!CarriesForward || cell.Age.From == youngest);
        return Array.ConvertAll(cells, cell => Fill is { } fill && TakesFill(cell) ? cell with { Value = fill } : cell);
    }
}
