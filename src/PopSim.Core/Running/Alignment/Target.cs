namespace PopSim.Core.Running;

/// <summary>One total and the miss that it allows, both in records, with the end of its period.</summary>
internal readonly record struct Target(double Records, double Tolerance, double To)
{
    /// <summary>The miss, as a share of the one that is allowed.</summary>
    public double Miss(long count) => Math.Abs(count - Records) / Tolerance;

    /// <summary>What must be added to the count to bring it within the tolerance. It is negative for a count that is too large.</summary>
    public double Shortfall(long count) => Math.Clamp(count, Records - Tolerance, Records + Tolerance) - count;
}
