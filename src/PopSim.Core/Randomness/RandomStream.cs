using System.Numerics;

namespace PopSim.Core.Randomness;

/// <summary>SplitMix64. Its state is one word, so starting a stream for each life and event costs nothing.</summary>
internal struct RandomStream(ulong key)
{
    private const ulong Stride = 0x9E3779B97F4A7C15;
    private ulong state = key;

    public readonly ulong Position => state;

    /// <summary>Keys for what a stream gives rise to: the draws before its start, which it never makes itself.</summary>
    [MethodImpl(AggressiveInlining)]
    public static ulong Offspring(ulong key, long number) => Keys.Mix(key - ((ulong)number * Stride));

    [MethodImpl(AggressiveInlining)]
    public ulong NextBits() => Keys.Mix(NextState());

    /// <summary>The next draw, before it is mixed.</summary>
    [MethodImpl(AggressiveInlining)]
    public ulong NextState() => state += Stride;

    /// <summary>The same for a vector of draws.</summary>
    [MethodImpl(AggressiveInlining)]
    public Vector<ulong> NextStates()
    {
        Vector<ulong> states = Vector.CreateSequence(state + Stride, Stride);
        state += (ulong)Vector<ulong>.Count * Stride;
        return states;
    }

    /// <summary>Uniform on [0, 1).</summary>
    [MethodImpl(AggressiveInlining)]
    public double NextDouble() => Fraction(NextBits());

    /// <summary>Uniform on [0, count), by Lemire's multiplication with its rare rejection.</summary>
    [MethodImpl(AggressiveInlining)]
    public ulong NextBelow(ulong count)
    {
        while (true)
        {
            ulong high = Math.BigMul(NextBits(), count, out ulong low);
            if (low >= count || low >= (0 - count) % count)
                return high;
        }
    }

    [MethodImpl(AggressiveInlining)]
    public int NextIndex(int count) => (int)NextBelow((uint)count);

    /// <summary>Never zero, so that dividing by a rate of zero gives infinity.</summary>
    [MethodImpl(AggressiveInlining)]
    public double NextExponential()
    {
        ulong bits = NextBits();
        double[] widths = Ziggurat.Exponential.Widths;
        int layer = (byte)bits;
        double draw = Fraction(bits | (1 << 11)) * widths[layer];
        return draw < widths[layer + 1] ? draw : ExponentialAtEdge(layer, draw);
    }

    public double NextNormal()
    {
        double[] widths = Ziggurat.Normal.Widths;
        while (true)
        {
            ulong bits = NextBits();
            int layer = (byte)bits;
            double sign = 1 - (int)((bits >> 7) & 2);
            double draw = Fraction(bits) * widths[layer];
            if (draw < widths[layer + 1])
                return sign * draw;
            if (layer == 0)
                return sign * NormalTail(widths[1]);
            if (HeightIn(Ziggurat.Normal.Heights, layer) < Math.Exp(-0.5 * draw * draw))
                return sign * draw;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private static double Fraction(ulong bits) => (long)(bits >> 11) * (1.0 / (1L << 53));

    [MethodImpl(NoInlining | AggressiveOptimization)]
    private double ExponentialAtEdge(int layer, double draw)
    {
        if (layer == 0)
            return Ziggurat.Exponential.Widths[1] + NextExponential();
        return HeightIn(Ziggurat.Exponential.Heights, layer) < Math.Exp(-draw) ? draw : NextExponential();
    }

    private double NormalTail(double edge)
    {
        while (true)
        {
            double excess = NextExponential() / edge;
            if (2 * NextExponential() > excess * excess)
                return edge + excess;
        }
    }

    private double HeightIn(double[] heights, int layer) =>
        heights[layer] + (NextDouble() * (heights[layer + 1] - heights[layer]));
}
