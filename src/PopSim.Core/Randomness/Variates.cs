using System.Numerics;
using System.Runtime.InteropServices;
using PopSim.Core.Vectors;

namespace PopSim.Core.Randomness;

/// <summary>Draws made as vectors. An array of them must hold a whole number of vectors.</summary>
internal static class Variates
{
    /// <summary>Random bits from one stream.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Bits(ref RandomStream stream, Span<uint> draws)
    {
        foreach (ref Vector<ulong> some in MemoryMarshal.Cast<uint, Vector<ulong>>(draws))
            some = Keys.Mix(stream.NextStates());
    }

    /// <summary>Uniform on (0, 1), from one stream.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Uniforms(ref RandomStream stream, Span<double> draws)
    {
        foreach (ref Vector<double> some in MemoryMarshal.Cast<double, Vector<double>>(draws))
            some = Uniform(stream.NextStates());
    }

    /// <summary>Draw i comes from stream <c>chosen[i]</c>, and depends on no other.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Uniforms(Held<RandomStream> streams, ReadOnlySpan<int> chosen, Held<double> draws)
    {
        Step(streams, chosen, draws);
        for (int i = 0; i < chosen.Length; i += Vector<double>.Count)
            draws.VectorAt(i) = Uniform(Vector.AsVectorUInt64(draws.VectorAt(i)));
    }

    /// <summary>Exp(1), and never zero, from one stream.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Exponentials(ref RandomStream stream, Span<double> draws)
    {
        Uniforms(ref stream, draws);
        foreach (ref Vector<double> some in MemoryMarshal.Cast<double, Vector<double>>(draws))
            some = -VectorMath.Log(some);
    }

    /// <summary>Draw i comes from stream <c>chosen[i]</c>, and depends on no other.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Exponentials(Held<RandomStream> streams, ReadOnlySpan<int> chosen, Held<double> draws)
    {
        Uniforms(streams, chosen, draws);
        for (int i = 0; i < chosen.Length; i += Vector<double>.Count)
            draws.VectorAt(i) = -VectorMath.Log(draws.VectorAt(i));
    }

    [MethodImpl(AggressiveInlining)]
    private static void Step(Held<RandomStream> streams, ReadOnlySpan<int> chosen, Held<double> states)
    {
        for (int i = 0; i < chosen.Length; i++)
            states[i] = BitConverter.UInt64BitsToDouble(streams[chosen[i]].NextState());
    }

    // The top 52 bits as the digits of a number in [1, 2), moved down to the middle of their cell in (0, 1).
    [MethodImpl(AggressiveInlining)]
    private static Vector<double> Uniform(Vector<ulong> states) =>
        Vector.AsVectorDouble((Keys.Mix(states) >> 12) | Vector.AsVectorUInt64(Vector<double>.One))
        - new Vector<double>(1 - (1.0 / (1L << 53)));
}
