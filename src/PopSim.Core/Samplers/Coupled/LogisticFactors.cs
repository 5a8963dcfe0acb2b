using System.Numerics;
using PopSim.Core.Models;

namespace PopSim.Core.Samplers;

/// <summary>
/// A logistic kernel without an exponential for each pair. It keeps f = e^(slope·(x - centre)) for each of the living,
/// in their order, so that the kernel is f(J) / (f(J) + f(I)·e^(-offset)).
/// </summary>
internal sealed class LogisticFactors(GapKernel kernel)
{
    private const double LargestExponent = 200; // Sums and products of two such factors are far from overflow.

    private readonly double inverseOdds = Math.Exp(-kernel.Offset);
    private double[] factors = [];
    private double centre;

    public static bool Suit(GapKernel kernel) =>
        kernel.Shape == GapShape.Logistic && Math.Abs(kernel.Offset) < LargestExponent;

    /// <summary>Takes in a new coordinate. False if they lie too far apart, after which the factors are useless.</summary>
    public bool TrySet(int position, double[] coordinates, int living)
    {
        if (factors.Length < coordinates.Length)
            Array.Resize(ref factors, coordinates.Length);
        if (TrySet(position, coordinates[position], LargestExponent))
            return true;

        // Growth makes coordinates drift. Asking for half the range keeps these moves of the centre rare.
        centre = coordinates[position];
        for (int other = 0; other < living; other++)
        {
            if (!TrySet(other, coordinates[other], LargestExponent / 2))
                return false;
        }
        return true;
    }

    public void Move(int from, int to) => factors[to] = factors[from];

    /// <summary>Writes the kernel, times a strength, between the subject and the partners from a position on.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Write(int subject, int first, double strength, Span<double> rates)
    {
        var own = new Vector<double>(factors[subject] * inverseOdds);
        for (int i = 0; i < rates.Length; i += Vector<double>.Count)
        {
            var partners = new Vector<double>(factors, first + i);
            (strength * (partners / (partners + own))).CopyTo(rates[i..]);
        }
    }

    private bool TrySet(int position, double coordinate, double limit)
    {
        double exponent = kernel.Slope * (coordinate - centre);
        factors[position] = Math.Exp(exponent);
        return Math.Abs(exponent) <= limit;
    }
}
