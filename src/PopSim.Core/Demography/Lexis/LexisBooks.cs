namespace PopSim;

/// <summary>
/// The books of one cell of a <see cref="LexisTable"/>, in people. They balance: Opening + Births + Entries + AgedIn +
/// MovesIn = Deaths + Departures + AgedOut + MovesOut + Closing.
/// </summary>
public sealed class LexisBooks
{
    internal LexisBooks() { }

    /// <summary>The lowest age.</summary>
    public double AgeFrom { get; internal init; }

    /// <summary>The first age not in the cell.</summary>
    public double AgeTo { get; internal init; }

    /// <summary>The first date, or date of birth.</summary>
    public double TimeFrom { get; internal init; }

    /// <summary>The first date, or date of birth, not in the cell.</summary>
    public double TimeTo { get; internal init; }

    /// <summary>Those present as the period begins, or as the population's record does if that is later.</summary>
    public double Opening { get; internal init; }

    /// <summary>Those born to a parent in the population.</summary>
    public double Births { get; internal init; }

    /// <summary>Those who joined without one.</summary>
    public double Entries { get; internal init; }

    /// <summary>Those who reached the lowest age.</summary>
    public double AgedIn { get; internal init; }

    /// <summary>Those who came from another group by a change of traits.</summary>
    public double MovesIn { get; internal init; }

    /// <summary>Deaths of every cause.</summary>
    public double Deaths { get; internal init; }

    /// <summary>Departures of every cause.</summary>
    public double Departures { get; internal init; }

    /// <summary>Those who reached <see cref="AgeTo"/>.</summary>
    public double AgedOut { get; internal init; }

    /// <summary>Those who went to another group by a change of traits.</summary>
    public double MovesOut { get; internal init; }

    /// <summary>Those present as the period ends, or at the population's date if that is sooner.</summary>
    public double Closing { get; internal init; }

    /// <summary>The cell and its stocks.</summary>
    public override string ToString() =>
        Say($"ages [{AgeFrom}, {AgeTo}) in [{TimeFrom}, {TimeTo}): from {Opening:N0} to {Closing:N0}");
}
