using System.Diagnostics;

namespace PopSim;

/// <summary>The factor that met one total.</summary>
public sealed class AlignmentFactor
{
    internal AlignmentFactor() { }

    /// <summary>The event's name, or "net of" and the names of several.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>The group, as text; empty for the totals of everyone.</summary>
    public string Group { get; internal init; } = "";

    /// <summary>The start of the period.</summary>
    public double From { get; internal init; }

    /// <summary>The first date not in it.</summary>
    public double To { get; internal init; }

    /// <summary>The total that was asked for.</summary>
    public double Target { get; internal init; }

    /// <summary>The total in the run.</summary>
    public double Achieved { get; internal init; }

    /// <summary>What the event's rate was multiplied by. For a net total, arrivals were multiplied by it and departures divided.</summary>
    public double Factor { get; internal init; }

    /// <summary>The event, the period, the totals and the factor.</summary>
    public override string ToString() =>
        Say($"{Cell}: {Achieved:N0} for a target of {Target:N0}, at a factor of {Factor:G5}");

    internal string Cell => Say($"'{Name}' in [{From}, {To})") + (Group.Length > 0 ? $", group {Group}" : "");
}

/// <summary>A run that meets official totals, and the factors by which it does.</summary>
/// <typeparam name="T">The traits.</typeparam>
public sealed class AlignedRun<T>
{
    internal AlignedRun(Run<T> run, AlignmentFactor[] factors, int tries)
    {
        Run = run;
        Factors = factors.AsReadOnly();
        Tries = tries;
    }

    /// <summary>The trajectory.</summary>
    public Run<T> Run { get; }

    /// <summary>One row for each total.</summary>
    [DebuggerBrowsable(DebuggerBrowsableState.Never)]
    public IReadOnlyList<AlignmentFactor> Factors { get; }

    /// <summary>The number of runs that it took to find them.</summary>
    public int Tries { get; }

    /// <summary>The run and the number of totals.</summary>
    public override string ToString() => Say($"{Run}, aligned to {Factors.Count} totals in {Tries} tries");
}
