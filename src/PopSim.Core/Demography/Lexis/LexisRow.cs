namespace PopSim;

/// <summary>One cell of a <see cref="LexisTable"/>, with counts that are not rounded, and no interval.</summary>
public sealed class LexisRow
{
    internal LexisRow() { }

    /// <summary>The lowest age.</summary>
    public double AgeFrom { get; internal init; }

    /// <summary>The first age not in the cell.</summary>
    public double AgeTo { get; internal init; }

    /// <summary>The first date, date of birth or duration.</summary>
    public double TimeFrom { get; internal init; }

    /// <summary>The first that is not in the cell.</summary>
    public double TimeTo { get; internal init; }

    /// <summary>Deaths of every cause.</summary>
    public double Deaths { get; internal init; }

    /// <summary>Departures of every cause.</summary>
    public double Departures { get; internal init; }

    /// <summary>The time lived in the cell.</summary>
    public double Exposure { get; internal init; }

    /// <summary>The events behind the rate: deaths, or those of the event asked for.</summary>
    public double Occurrences { get; internal init; }

    /// <summary>The central rate; NaN without exposure.</summary>
    public double Rate { get; internal init; }

    /// <summary>The cell and its rate.</summary>
    public override string ToString() => Say($"ages [{AgeFrom}, {AgeTo}) in [{TimeFrom}, {TimeTo}): rate {Rate:G5}");
}
