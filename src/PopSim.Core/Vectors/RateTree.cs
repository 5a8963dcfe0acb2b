using System.Numerics;
using System.Runtime.Intrinsics;

namespace PopSim.Core.Vectors;

/// <summary>
/// Rates under a binary tree of sums, to choose among them in logarithmic time. Each sum is made afresh from its two
/// parts, so no rounding builds up, and rates that are all zero sum to exactly zero.
/// </summary>
internal readonly struct RateTree
{
    private const int Few = 16; // So many rates are only added up and scanned.

    private readonly Unchecked<double> sums; // The root is 1, node n has parts 2n and 2n + 1, and the rates come last.
    private readonly int firstRate;
    private readonly int depth;

    public RateTree(int count)
    {
        firstRate = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(count, 4));
        depth = BitOperations.Log2((uint)firstRate);
        sums = new(2 * firstRate);
    }

    public double Total => sums[1];

    public int Capacity => firstRate;

    /// <summary>The same rates, with room for so many.</summary>
    public RateTree Grown(int count)
    {
        var larger = new RateTree(count);
        Array.Copy(sums.Items, firstRate, larger.sums.Items, larger.firstRate, firstRate);
        larger.SumAll();
        return larger;
    }

    /// <summary>After writing rates, call <see cref="Sum(ReadOnlySpan{int})"/>.</summary>
    public ref double this[int index] => ref sums[firstRate + index];

    /// <summary>Brings the sums up to date with the given rates.</summary>
    [MethodImpl(AggressiveInlining)]
    public void Sum(ReadOnlySpan<int> changed)
    {
        if (firstRate <= Few || changed.Length * depth >= firstRate)
        {
            SumAll();
            return;
        }
        foreach (int index in changed)
            SumAbove(index);
    }

    [MethodImpl(AggressiveInlining)]
    public void SumAll()
    {
        Held<double> nodes = sums;
        if (firstRate <= Few)
        {
            double total = 0;
            for (int node = firstRate; node < 2 * firstRate; node += 4)
                total += nodes[node] + nodes[node + 1] + (nodes[node + 2] + nodes[node + 3]);
            nodes[1] = total;
            return;
        }
        for (int node = firstRate - 1; node > 0; node--)
            nodes[node] = nodes[2 * node] + nodes[(2 * node) + 1];
    }

    [MethodImpl(AggressiveInlining)]
    private void SumAbove(int changed)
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
        Held<double> nodes = sums;
        int node = firstRate <= Few ? Scan(uniform * nodes[1]) : Descend(uniform * nodes[1]);

        // Rounding can carry the point just past the last positive rate of a sum.
        while (nodes[node] == 0)
            node--;
        return node - firstRate;
    }

    // Its one missed branch tells the processor the answer, which then serves the branches of the caller too.
    [MethodImpl(AggressiveInlining)]
    private int Scan(double point)
    {
        Held<double> nodes = sums;
        int node = firstRate;
        for (int last = (2 * firstRate) - 1; node < last && (point -= nodes[node]) >= 0; )
            node++;
        return node;
    }

    // Without branches, which would be coin tosses.
    [MethodImpl(AggressiveInlining)]
    private int Descend(double target)
    {
        Held<double> nodes = sums;
        var point = Vector128.CreateScalar(target);
        int node = 1;
        for (int level = depth; level > 0; level--)
        {
            var left = Vector128.CreateScalar(nodes[2 * node]);
            var isRight = Vector128.GreaterThanOrEqual(point, left);
            point -= left & isRight;
            node = (2 * node) + (int)(isRight.ExtractMostSignificantBits() & 1);
        }
        return node;
    }
}
