namespace PopSim.Core.Decisions;

/// <summary>The lower convex hull of strategies' effects and costs, from the cheapest on.</summary>
internal static class EfficientFrontier
{
    public static FrontierRow[] Of(IEnumerable<(string Strategy, double Cost, double Effect)> strategies)
    {
        var sorted = strategies.OrderBy(own => own.Cost).ThenByDescending(own => own.Effect).ToArray();
        List<Point> undominated = [];
        foreach ((_, double cost, double effect) in sorted)
        {
            if (undominated.Count == 0 || effect > undominated[^1].Effect)
                undominated.Add(new Point(cost, effect));
        }

        List<Point> hull = [];
        foreach (Point point in undominated)
        {
            while (hull.Count > 1 && hull[^1].IcerOver(hull[^2]) > point.IcerOver(hull[^1]))
                hull.RemoveAt(hull.Count - 1);
            hull.Add(point);
        }

        // Strategies are found by their points, so two with the same cost and effect fare alike.
        FrontierRow RowOf(string strategy, Point point)
        {
            int place = hull.IndexOf(point);
            Point before = place > 0 ? hull[place - 1] : new Point(double.NaN, double.NaN);
            Dominance status =
                place >= 0 ? Dominance.Efficient
                : undominated.Contains(point) ? Dominance.ExtendedlyDominated
                : Dominance.Dominated;
            (double cost, double effect) = point;
            return new(
                strategy,
                cost,
                effect,
                status,
                cost - before.Cost,
                effect - before.Effect,
                point.IcerOver(before)
            );
        }
        return Array.ConvertAll(sorted, own => RowOf(own.Strategy, new Point(own.Cost, own.Effect)));
    }

    private readonly record struct Point(double Cost, double Effect)
    {
        public double IcerOver(Point other) => (Cost - other.Cost) / (Effect - other.Effect);
    }
}
