using PopSim.Core.Hazards;

namespace PopSim;

/// <summary>The clocks of a life, as numbers for a formula.</summary>
public sealed class FormulaClocks
{
    private FormulaClocks() { }

    /// <summary>The time since birth.</summary>
    public Formula Age { get; } = new(Operation.Age);

    /// <summary>The calendar time.</summary>
    public Formula Time { get; } = new(Operation.Time);

    /// <summary>The time since the last change of traits, or since entry.</summary>
    public Formula Duration { get; } = new(Operation.Duration);

    internal static FormulaClocks Instance { get; } = new();
}
