namespace PopSim.Core.Common;

internal static class Decimals
{
    // A quotient has no trailing zeros beyond the difference of the two scales.
    public static decimal WithoutTrailingZeros(decimal number) =>
        number == 0 ? 0 : number / 1.0000000000000000000000000000m;
}
