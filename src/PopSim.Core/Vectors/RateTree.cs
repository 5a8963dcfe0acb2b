using System.Numerics;
using System.Runtime.Intrinsics;

namespace PopSim;

/// <summary>
/// Rates under a binary tree of sums, to choose among them in logarithmic time. Each sum is made afresh from its two
/// parts, so no rounding builds up, and rates that are all zero sum to exactly zero.
/// </summary>
internal readonly struct RateTree
{
    private readonly Unchecked<double> sums; // The root is 1, node n has parts 2n and 2n + 1, and the rates come last.
    private readonly int firstRate;
    private readonly int depth;

    public RateTree(int count)
    {
        firstRate = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(count, 1));
        depth = BitOperations.Log2((uint)firstRate);
        sums = new(2 * firstRate);
    }

    public double Total => sums[1];

    /// <summary>After writing rates, call <see cref="Sum(ReadOnlySpan{int})"/>.</summary>
    public ref double this[int index] => ref sums[firstRate + index];

    /// <summary>Brings the sums up to date with the given rates.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Sum(ReadOnlySpan<int> changed)
    {
        if (firstRate <= 16 || changed.Length * depth >= firstRate)
        {
            SumAll();
            return;
        }
        foreach (int index in changed)
            Sum(index);
    }

    [MethodImpl(AggressiveInlining)]
    public void SumAll()
    {
        Held<double> nodes = sums;
        for (int node = firstRate - 1; node > 0; node--)
            nodes[node] = nodes[2 * node] + nodes[(2 * node) + 1];
    }

    [MethodImpl(AggressiveInlining)]
    public void Sum(int changed)
    {
        Held<double> nodes = sums;
        int node = firstRate + changed;
        for (double sum = nodes[node]; node > 1; node >>= 1)
            nodes[node >> 1] = sum += nodes[node ^ 1];
    }

    /// <summary>The rate whose stretch of the total holds a uniform point. Never one of zero; the total must be positive.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Choose(double uniform)
    {
        // Without branches, which would be coin tosses.
        Held<double> nodes = sums;
        var point = Vector128.CreateScalar(uniform * nodes[1]);
        int node = 1;
        for (int level = depth; level > 0; level--)
        {
            var left = Vector128.CreateScalar(nodes[2 * node]);
            var isRight = Vector128.GreaterThanOrEqual(point, left);
            point -= left & isRight;
            node = (2 * node) + (int)(isRight.ExtractMostSignificantBits() & 1);
        }

        // Rounding can carry the point just past the last positive rate of a sum.
        while (nodes[node] == 0)
            node--;
        return node - firstRate;
    }
}
