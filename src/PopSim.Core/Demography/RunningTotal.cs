using System.Runtime.Intrinsics;

namespace PopSim.Core.Demography;

/// <summary>
/// The total of amounts that each last for a range of periods, found from a step where each begins and where it ends. The
/// amounts are counted too, so that a period with none has exactly zero and no residue of rounding.
/// </summary>
internal struct RunningTotal
{
    private Vector128<double> sum;

    /// <summary>To be added at the first period of the range, and subtracted at the first beyond it.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector128<double> StepOf(double amount) => Vector128.Create(amount, 1);

    /// <summary>The total in the next period, given the sum of its steps.</summary>
    public double Next(Vector128<double> steps)
    {
        sum = sum[1] + steps[1] == 0 ? default : sum + steps;
        return sum[0];
    }
}
