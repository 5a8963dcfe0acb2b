namespace PopSim.Core.Demography;

/// <summary>Staggers the moments at which lives' amounts are read, so that together they see what each would miss.</summary>
internal static class ReadingPhase
{
    /// <summary>A share of the step between readings. The golden ratio spreads consecutive ids evenly.</summary>
    public static double Of(int id) => 0.01 + (0.98 * unchecked((uint)(id + 1) * 2654435769u) / uint.MaxValue);
}
