using MathNet.Numerics.Integration;
using MathNet.Numerics.LinearAlgebra;

namespace PopSim.Core.Solving;

/// <summary>Nodes on [0, 1], and the polynomial through values at them: its integrals, and how far it is from resolving them.</summary>
internal sealed class NodeRule
{
    public const int MostNodes = 12;

    private static readonly NodeRule?[] GaussRules = new NodeRule?[MostNodes + 1];
    private static readonly NodeRule?[] LobattoRules = new NodeRule?[MostNodes + 1];

    public readonly double[] Nodes;
    public readonly double[] Weights;

    private readonly double[] inverseSpreads;
    private readonly double[] partials; // Row i holds the weights of the integral up to node i.
    private readonly double[][] highestTerms; // The weights of the two highest Legendre coefficients.

    private NodeRule(double[] nodes)
    {
        Nodes = nodes;
        inverseSpreads = Array.ConvertAll(nodes, own =>
            1 / nodes.Where(other => other != own).Aggregate(1.0, (product, other) => product * (own - other))
        );
        Weights = WeightsUpTo(1);
        partials = [.. nodes.SelectMany(WeightsUpTo)];
        Matrix<double> coefficients = Matrix<double>
            .Build.Dense(Count, Count, (node, degree) => Legendre(degree, (2 * nodes[node]) - 1))
            .Inverse();
        highestTerms = [coefficients.Row(Count - 1).ToArray(), coefficients.Row(Count - 2).ToArray()];
    }

    public int Count => Nodes.Length;

    /// <summary>The most accurate nodes, which all lie inside.</summary>
    public static NodeRule Gauss(int count) =>
        GaussRules[count] ??= new([.. new GaussLegendreRule(0, 1, count).Abscissas.Order()]);

    /// <summary>Nodes that include both ends, so that no jump lies outside them.</summary>
    public static NodeRule Lobatto(int count) =>
        LobattoRules[count] ??= new([.. Enumerable.Range(0, count).Select(node => LobattoNode(node, count - 1))]);

    /// <summary>Writes the share of each node's value in the polynomial's value at a point.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Basis(double point, Span<double> shares)
    {
        double product = 1;
        for (int node = 0; node < Count; product *= point - Nodes[node++])
            shares[node] = product * inverseSpreads[node];
        product = 1;
        for (int node = Count - 1; node >= 0; product *= point - Nodes[node--])
            shares[node] *= product;
    }

    /// <summary>The integral from 0 to a node.</summary>
    [MethodImpl(AggressiveInlining)]
    public double IntegralTo(int node, ReadOnlySpan<double> values) =>
        Dot(partials.AsSpan(node * Count, Count), values);

    [MethodImpl(AggressiveInlining)]
    public double Mean(ReadOnlySpan<double> values) => Dot(Weights, values);

    /// <summary>The size of the polynomial's two highest terms, which are small if it resolves the function.</summary>
    [MethodImpl(AggressiveInlining)]
    public double Tail(ReadOnlySpan<double> values) =>
        Math.Abs(Dot(highestTerms[0], values)) + (Math.Abs(Dot(highestTerms[1], values)) / 8);

    [MethodImpl(AggressiveInlining)]
    private static double Dot(ReadOnlySpan<double> weights, ReadOnlySpan<double> values)
    {
        double sum = 0;
        for (int i = 0; i < weights.Length; i++)
            sum += weights[i] * values[i];
        return sum;
    }

    private static double Legendre(int degree, double x)
    {
        (double before, double value) = (0, 1);
        for (int n = 0; n < degree; n++)
            (before, value) = (value, ((((2 * n) + 1) * x * value) - (n * before)) / (n + 1));
        return value;
    }

    // Newton's method on (1 − x²)·P′, from Chebyshev's node.
    private static double LobattoNode(int node, int degree)
    {
        double x = -Math.Cos(Math.PI * node / degree);
        for (int step = 0; step < 12; step++)
            x -= ((x * Legendre(degree, x)) - Legendre(degree - 1, x)) / ((degree + 1) * Legendre(degree, x));
        return (x + 1) / 2;
    }

    private double[] WeightsUpTo(double end)
    {
        var exact = new GaussLegendreRule(0, 1, MostNodes);
        double[] weights = new double[Count];
        double[] shares = new double[Count];
        for (int point = 0; point < MostNodes; point++)
        {
            Basis(end * exact.GetAbscissa(point), shares);
            for (int node = 0; node < Count; node++)
                weights[node] += end * exact.GetWeight(point) * shares[node];
        }
        return weights;
    }
}
