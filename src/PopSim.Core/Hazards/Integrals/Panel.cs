using MathNet.Numerics.Integration;

namespace PopSim.Core.Hazards;

/// <summary>One stretch of a <see cref="Quadrature"/>: its area by the 15-point Gauss–Kronrod rule, and the likely error.</summary>
internal readonly record struct Panel(double From, double To, double Area, double Error)
{
    private const int Order = 15;

    private static readonly Node[] Nodes = MakeNodes();

    public static Panel Of(Func<double, double> function, double from, double to, Func<double, double, double>? ceiling)
    {
        double first = function(from);
        double lastDate = Math.BitDecrement(to);
        double last = function(lastDate);
        double half = (to - from) / 2;
        double kronrod = 0;
        double gauss = 0;
        double expectedFirst = 0;
        double expectedLast = 0;
        double lowest = Math.Min(first, last);
        double highest = Math.Max(first, last);
        foreach (Node node in Nodes)
        {
            double value = function(double.MinNative(from + (half * (1 + node.At)), lastDate));
            kronrod += node.Kronrod * value;
            gauss += node.Gauss * value;
            expectedFirst += node.ToStart * value;
            expectedLast += node.ToEnd * value;
            lowest = double.MinNative(lowest, value);
            highest = double.MaxNative(highest, value);
        }
        double area = half * kronrod;
        if (!double.IsFinite(area + highest))
            return new Panel(from, to, double.PositiveInfinity, 0);

        // The two rules agree on a jump beyond their outermost nodes, so the ends are checked too.
        double margin = half * (1 + Nodes[0].At);
        double error =
            (half * Math.Abs(kronrod - gauss))
            + (margin * (Math.Abs(first - expectedFirst) + Math.Abs(last - expectedLast)));
        if (ceiling?.Invoke(from, to) is double bound && bound > 4 * highest)
            error = Math.Max(error, bound * (to - from));

        // Halving cannot remove the error that comes of rounding the nodes and the sums, or of values near underflow.
        double spacing = Math.Max(Spacing.At(from), Spacing.At(to));
        bool isFinest = half <= spacing || error <= (2 * spacing * (highest - lowest)) + (2e-15 * area) + 1e-300;
        return new Panel(from, to, area, isFinest ? 0 : error);
    }

    private static Node[] MakeNodes()
    {
        // Math.NET lists the nodes from the middle outwards, and every second one is a Gauss node.
        var rule = new GaussKronrodRule(Order);
        int[] places = [.. Enumerable.Range(-Order / 2, Order)];
        double[] all = Array.ConvertAll(places, place => Math.Sign(place) * rule.KronrodAbscissas[Math.Abs(place)]);
        double Lagrange(double node, double end) =>
            all.Where(other => other != node)
                .Aggregate(1.0, (product, other) => product * (end - other) / (node - other));
        return
        [
            .. places.Zip(all, (place, at) =>
                new Node(
                    at,
                    rule.KronrodWeights[Math.Abs(place)],
                    place % 2 == 0 ? rule.GaussWeights[Math.Abs(place) / 2] : 0,
                    Lagrange(at, -1),
                    Lagrange(at, 1)
                )
            ),
        ];
    }

    /// <summary>A point of [-1, 1], with its weight in each rule and in the polynomial's value at each end.</summary>
    private readonly record struct Node(double At, double Kronrod, double Gauss, double ToStart, double ToEnd);
}
