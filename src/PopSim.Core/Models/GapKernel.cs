using System.Numerics;
using System.Runtime.InteropServices;
using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Models;

internal enum GapShape
{
    Logistic,
    Gaussian,
    Exponential,
    Formula,
}

/// <summary>A function of the gap, with values in [0, 1].</summary>
internal readonly record struct GapKernel(GapShape Shape, double Slope, double Offset)
{
    public GapKernel(GapFormula formula)
        : this(GapShape.Formula, 1, 0) => Formula = formula;

    /// <summary>Null for a built-in shape.</summary>
    public GapFormula? Formula { get; }

    [MethodImpl(AggressiveInlining)]
    public double At(double gap)
    {
        if (Formula is not null)
            return Formula.ShareAt(gap);
        double x = (Slope * gap) - Offset;
        return Shape == GapShape.Logistic
            ? 1 / (1 + Math.Exp(x))
            : Math.Exp(Shape == GapShape.Gaussian ? -0.5 * x * x : -Math.Abs(x));
    }

    /// <summary>Makes uniform draws, and turns each into the threshold that <see cref="IsAbove"/> takes in its place.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void DrawThresholds(ref RandomStream stream, Span<double> thresholds)
    {
        Variates.Uniforms(ref stream, thresholds);
        if (Formula is not null)
            return;
        foreach (ref Vector<double> some in MemoryMarshal.Cast<double, Vector<double>>(thresholds))
            some = VectorMath.Log((Shape == GapShape.Logistic ? Vector<double>.One - some : Vector<double>.One) / some);
    }

    /// <summary>Whether the value at the gap is above the draw behind the threshold, which a built-in shape finds with no exponential.</summary>
    [MethodImpl(AggressiveInlining)]
    public bool IsAbove(double gap, double threshold)
    {
        if (Formula is not null)
            return Formula.ShareAt(gap) > threshold;
        double x = (Slope * gap) - Offset;
        return (
                Shape == GapShape.Logistic ? x
                : Shape == GapShape.Gaussian ? 0.5 * x * x
                : Math.Abs(x)
            ) < threshold;
    }

    [MethodImpl(AggressiveInlining)]
    public Vector<double> At(Vector<double> gaps)
    {
        if (Formula is not null)
            return Formula.ShareAt(gaps);
        Vector<double> x = (Slope * gaps) - new Vector<double>(Offset);
        return Shape == GapShape.Logistic
            ? Vector<double>.One / (Vector<double>.One + VectorMath.Exp(x))
            : VectorMath.Exp(Shape == GapShape.Gaussian ? -0.5 * x * x : -Vector.Abs(x));
    }
}
