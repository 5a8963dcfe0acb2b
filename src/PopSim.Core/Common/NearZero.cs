namespace PopSim.Core.Common;

/// <summary>Kahan's forms, good to the last digits. .NET's cancel near zero, and Math.NET's keep about eight digits.</summary>
internal static class NearZero
{
    /// <summary>e^x - 1.</summary>
    public static double ExpMinusOne(double x)
    {
        double power = Math.Exp(x);
        return Math.Abs(x) > 0.5 ? power - 1
            : power == 1 ? x
            : (power - 1) * x / Math.Log(power);
    }

    /// <summary>ln(1 + x).</summary>
    public static double LogOnePlus(double x) => 1 + x is var sum && sum == 1 ? x : Math.Log(sum) * x / (sum - 1);
}
