using System.Diagnostics;

namespace PopSim;

/// <summary>One side's rates of pairing in one year of age, among those without a link.</summary>
/// <param name="Side">1 for the first side, and 2 for the second.</param>
/// <param name="Age">The age at which the year starts.</param>
/// <param name="Exposure">The years lived without a link; or, at one date, the number without one.</param>
/// <param name="Given">The rate that the pairing was given.</param>
/// <param name="Fitted">The rate in the population that it was fitted to, once both sides have been reconciled.</param>
/// <param name="Realised">The rate in the run or the population; NaN without exposure.</param>
public sealed record PairingRate(int Side, int Age, double Exposure, double Given, double Fitted, double Realised);

/// <summary>A pairing's given rates and gap, against those of a run or of a population.</summary>
public sealed class PairingRates
{
    internal PairingRates(PairingRate[] rows, double givenGap, double fittedGap, double realisedGap)
    {
        Rows = rows.AsReadOnly();
        GivenGap = givenGap;
        FittedGap = fittedGap;
        RealisedGap = realisedGap;
    }

    /// <summary>A row for each side and age that has a given or a realised rate.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<PairingRate> Rows { get; }

    /// <summary>The mean of the law of the gap.</summary>
    public double GivenGap { get; }

    /// <summary>The mean gap in the population that the pairing was fitted to. The two sides' rates decide it.</summary>
    public double FittedGap { get; }

    /// <summary>The mean gap in the run or the population.</summary>
    public double RealisedGap { get; }

    /// <summary>Each side's pairings as a share of those that its given rates would make, and the mean gaps.</summary>
    public override string ToString() =>
        Say($"Pairings at {ShareOf(1):P1} of the first side's given rates and {ShareOf(2):P1} of the second's, ")
        + Say($"with a mean gap of {RealisedGap:F2} years ({GivenGap:F2} given, {FittedGap:F2} fitted)");

    private double ShareOf(int side)
    {
        PairingRate[] own = [.. Rows.Where(row => row.Side == side && row.Exposure > 0)];
        return own.Sum(row => row.Exposure * row.Realised) / own.Sum(row => row.Exposure * row.Given);
    }
}
