namespace PopSim.Core.Common;

/// <summary>How finely doubles can tell dates apart.</summary>
internal static class Spacing
{
    /// <summary>The gap between neighbouring doubles of this size.</summary>
    public static double At(double value) => Math.BitIncrement(Math.Abs(value)) - Math.Abs(value);

    /// <summary>How far apart a few sums and differences of numbers this large can leave two dates that are meant as one.</summary>
    public static double Rounding(double one, double other) => 4 * At(Math.Max(Math.Abs(one), Math.Abs(other)));
}
