using MathNet.Numerics.LinearAlgebra;

namespace PopSim;

/// <summary>A <see cref="LexisTable"/> for each group, and the moves between groups.</summary>
/// <typeparam name="TGroup">The group.</typeparam>
public sealed class LexisTables<TGroup>
{
    private readonly LexisGrid grid;
    private readonly ILookup<GroupKey<TGroup>, LexisCounts> counts;
    private readonly ILookup<(TGroup From, TGroup To), double[]> moves;
    private readonly bool hasAllChanges;

    internal LexisTables(
        LexisGrid grid,
        ILookup<GroupKey<TGroup>, LexisCounts> counts,
        ILookup<(TGroup From, TGroup To), double[]> moves,
        bool hasAllChanges
    )
    {
        (this.grid, this.counts, this.moves, this.hasAllChanges) = (grid, counts, moves, hasAllChanges);
        Groups = Grouping.Ordered(counts.Select(group => group.Key)).AsReadOnly();
    }

    /// <summary>The groups of anyone who ever lived.</summary>
    public IReadOnlyList<TGroup> Groups { get; }

    /// <summary>All groups together.</summary>
    public LexisTable Total => new(grid, counts.SelectMany(group => group), hasAllChanges);

    /// <summary>One group's table; all zeros for a group that nobody was in.</summary>
    public LexisTable this[TGroup group] => new(grid, counts[new GroupKey<TGroup>(group)], hasAllChanges);

    /// <summary>Changes of traits that led from one group to another. Their rate is over the first group's exposure.</summary>
    public Matrix<double> Transitions(TGroup from, TGroup to) => LexisTable.Sum(grid, moves[(from, to)]);

    /// <summary>Every group's <see cref="LexisTable.Cells"/>, as one tidy list.</summary>
    public IReadOnlyList<GroupedRow<TGroup, LexisCell>> Cells(double level = 0.95, string? eventName = null) =>
        [
            .. Groups.SelectMany(group =>
                this[group].Cells(level, eventName).Select(cell => new GroupedRow<TGroup, LexisCell>(group, cell))
            ),
        ];

    /// <summary>The number of groups, and the totals.</summary>
    public override string ToString() => Say($"{Groups.Count} groups. {Total}");
}

/// <summary>A row of a table, with the group that it belongs to.</summary>
/// <typeparam name="TGroup">The group.</typeparam>
/// <typeparam name="TRow">The row.</typeparam>
public sealed class GroupedRow<TGroup, TRow>
{
    internal GroupedRow(TGroup group, TRow row) => (Group, Row) = (group, row);

    /// <summary>The group.</summary>
    public TGroup Group { get; }

    /// <summary>The row.</summary>
    public TRow Row { get; }
}
