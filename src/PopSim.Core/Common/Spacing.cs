namespace PopSim;

/// <summary>How finely doubles can tell dates apart.</summary>
internal static class Spacing
{
    /// <summary>The gap between neighbouring doubles of this size.</summary>
    public static double At(double value) => Math.BitIncrement(Math.Abs(value)) - Math.Abs(value);
}
