namespace PopSim.Core.Solving;

/// <summary>How finely one pass works. Each level has more nodes or shorter panels than the last, so their difference shows the error.</summary>
internal sealed class Fineness(double tolerance, int level)
{
    public const int Levels = 9;

    /// <summary>The smallest answer, for each life, that is held to the tolerance. The second level leaves out far less.</summary>
    public const double LeastAnswer = 1e-20;

    private readonly int nodes =
        (
            tolerance >= 1e-3 ? 2
            : tolerance >= 1e-6 ? 3
            : 5
        ) + Math.Min(level, 3);

    /// <summary>Where spells that begin in a panel of time are taken to begin.</summary>
    public NodeRule Starts => NodeRule.Gauss(nodes);

    /// <summary>The starts that stand for many of long ago.</summary>
    public NodeRule OldStarts => NodeRule.Gauss(nodes + 1);

    /// <summary>Where rates are read along a spell.</summary>
    public NodeRule Points => NodeRule.Lobatto(nodes + 2);

    /// <summary>The dates of birth that stand for a range of them.</summary>
    public NodeRule Cohorts => NodeRule.Lobatto(nodes + 1);

    /// <summary>About how many edges between cohorts are worth their cost, which grows with their square.</summary>
    public int MostEdges => (tolerance >= 1e-3 ? 16 : 128) << level;

    /// <summary>The fewest panels between two breaks.</summary>
    public int Divisions { get; } = 1 << Math.Max(0, level - 1);

    /// <summary>The largest tail of a resolved function, as a share of its values.</summary>
    public double Roughness { get; } = 3 * Math.Sqrt(tolerance) / Math.Pow(4, level);

    /// <summary>The same across cohorts, where it bounds the error of each.</summary>
    public double CohortRoughness { get; } = 0.3 * Math.Sqrt(tolerance) / Math.Pow(12, level);

    /// <summary>An error in a cumulative hazard that is too small to matter.</summary>
    public double SmallRisk { get; } = 0.1 * tolerance / Math.Pow(4, level);

    /// <summary>The most that a rate times a length may be, for its exponential to be resolved.</summary>
    public double LargestRisk => 0.45 * Math.Max(3, nodes);

    /// <summary>A figure for one life that is too small to be worth resolving across cohorts.</summary>
    public double Negligible => 1e-8 * tolerance;

    /// <summary>A share of one life that is left out. It falls with each level, so that what a pass has lost shows in the next.</summary>
    public double LeastShare { get; init; } = 1e-8 * tolerance * Math.Pow(1e-15, Math.Sqrt(level));

    /// <summary>The states that one course may find. The first level sets the limit, and the smaller shares of the others need more room.</summary>
    public int MostNewStates => level == 0 ? 20_000 : 400_000;

    public double Tolerance => tolerance;
}
