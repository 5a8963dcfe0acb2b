namespace PopSim;

/// <summary>How a sum over partners is simulated. Both ways have the same law.</summary>
public enum Summation
{
    /// <summary>Each candidate looks at one partner, drawn uniformly. Nearly always the faster.</summary>
    Randomized,

    /// <summary>Each candidate sums over the living until its outcome is decided.</summary>
    Full,
}
