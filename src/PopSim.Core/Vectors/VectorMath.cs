using System.Numerics;

namespace PopSim.Core.Vectors;

/// <summary>
/// Logarithms and exponentials for the hot loops, good to a few units in the last place. Unlike .NET's, they leave out
/// the special cases, always inline, and give each element a result that does not depend on its neighbours.
/// </summary>
internal static class VectorMath
{
    /// <summary>The largest size of argument that <see cref="Exp"/> takes.</summary>
    public const double LargestExponent = 700;

    private const double LogTwo = 0.6931471805599453;
    private const double LogTwoRemainder = 2.3190468138462996e-17;

    // Adding this to a small number rounds it to a whole one, which is left in the low bits of the sum.
    private const double Rounder = 3L << 51;

    /// <summary>For positive, finite numbers that are not subnormal.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector<double> Log(Vector<double> x)
    {
        // x = 2^k·m with m in [√½, √2), and ln m = 2·artanh(s) for s = (m - 1)/(m + 1).
        var rootOfHalf = Vector.AsVectorInt64(new Vector<double>(0.7071067811865476));
        Vector<long> power = (Vector.AsVectorInt64(x) - rootOfHalf) >> 52;
        var m = Vector.AsVectorDouble(Vector.AsVectorInt64(x) - (power << 52));
        Vector<double> k =
            Vector.AsVectorDouble(power + Vector.AsVectorInt64(new Vector<double>(Rounder)))
            - new Vector<double>(Rounder);
        Vector<double> s = (m - Vector<double>.One) / (m + Vector<double>.One);
        Vector<double> z = s * s;
        Vector<double> z2 = z * z;
        Vector<double> even = Term(Term(Term(Term(new(2.0 / 17), z2, 2.0 / 13), z2, 2.0 / 9), z2, 2.0 / 5), z2, 2);
        Vector<double> odd = Term(
            Term(Term(Term(new(2.0 / 19), z2, 2.0 / 15), z2, 2.0 / 11), z2, 2.0 / 7),
            z2,
            2.0 / 3
        );
        return Vector.MultiplyAddEstimate(s, Vector.MultiplyAddEstimate(z, odd, even), k * LogTwo);
    }

    /// <summary>For arguments up to <see cref="LargestExponent"/> in size. Beyond it, the result is that at the limit.</summary>
    [MethodImpl(AggressiveInlining)]
    public static Vector<double> Exp(Vector<double> x)
    {
        // x = k·ln 2 + r with |r| ≤ (ln 2)/2, and e^r by its series. The high part of ln 2 multiplies k exactly.
        const double High = 0.693147180369123816490;
        const double Low = LogTwo - High + LogTwoRemainder;
        x = Vector.MinNative(Vector.MaxNative(x, new(-LargestExponent)), new(LargestExponent));
        Vector<double> shifted = Term(x, new(1 / LogTwo), Rounder);
        Vector<double> k = shifted - new Vector<double>(Rounder);
        Vector<double> r = Vector.MultiplyAddEstimate(k, new(-Low), Vector.MultiplyAddEstimate(k, new(-High), x));
        Vector<double> r2 = r * r;
        Vector<double> even = Term(Term(Term(new(1.0 / 479001600), r2, 1.0 / 3628800), r2, 1.0 / 40320), r2, 1.0 / 720);
        Vector<double> odd = Term(Term(Term(new(1.0 / 39916800), r2, 1.0 / 362880), r2, 1.0 / 5040), r2, 1.0 / 120);
        even = Term(Term(Term(even, r2, 1.0 / 24), r2, 0.5), r2, 1);
        odd = Term(Term(odd, r2, 1.0 / 6), r2, 1);
        return Vector.AsVectorDouble(
            Vector.AsVectorInt64(Vector.MultiplyAddEstimate(r, odd, even)) + (Vector.AsVectorInt64(shifted) << 52)
        );
    }

    /// <summary>A step of Horner's rule.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Vector<double> Term(Vector<double> sum, Vector<double> x, double coefficient) =>
        Vector.MultiplyAddEstimate(sum, x, new Vector<double>(coefficient));
}
