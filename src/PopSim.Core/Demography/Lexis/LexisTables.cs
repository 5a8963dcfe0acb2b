using MathNet.Numerics.LinearAlgebra;
using PopSim.Core.Demography;
using PopSim.Core.Ensembles;

namespace PopSim;

/// <summary>A <see cref="LexisTable"/> for each group, and the moves between groups.</summary>
/// <typeparam name="TGroup">The group.</typeparam>
[HasSavedForm]
public sealed class LexisTables<TGroup>
{
    private readonly LexisGrid grid;
    private readonly Dictionary<GroupKey<TGroup>, LexisCounts> counts;
    private readonly Dictionary<(TGroup From, TGroup To), double[]> moves;
    private readonly bool hasAllChanges;

    /// <summary>Adds up the entries that share a key.</summary>
    internal LexisTables(
        LexisGrid grid,
        IEnumerable<KeyValuePair<GroupKey<TGroup>, LexisCounts>> counts,
        IEnumerable<KeyValuePair<(TGroup From, TGroup To), double[]>> moves,
        bool hasAllChanges
    )
    {
        this.grid = grid;
        this.counts = counts
            .GroupBy(entry => entry.Key, entry => entry.Value)
            .ToDictionary(same => same.Key, same => LexisCounts.Sum(grid, same));
        this.moves = moves
            .GroupBy(entry => entry.Key, entry => entry.Value)
            .ToDictionary(same => same.Key, same => LexisCounts.Sum(grid.Cells, same));
        this.hasAllChanges = hasAllChanges;
        Groups = Grouping.Ordered(this.counts.Keys).AsReadOnly();
    }

    /// <summary>The groups of anyone who ever lived.</summary>
    public IReadOnlyList<TGroup> Groups { get; }

    /// <summary>All groups together.</summary>
    public LexisTable Total => new(grid, LexisCounts.Sum(grid, counts.Values), hasAllChanges);

    /// <summary>One group's table; all zeros for a group that nobody was in.</summary>
    public LexisTable this[TGroup group] =>
        new(
            grid,
            counts.GetValueOrDefault(new GroupKey<TGroup>(group)) ?? new LexisCounts(grid),
            hasAllChanges,
            MovesOf(group)
        );

    /// <summary>The tables of both sets of lives, with the groups of either. The edges must be the same.</summary>
    public static LexisTables<TGroup> operator +(LexisTables<TGroup> left, LexisTables<TGroup> right) =>
        new(
            left.grid.Join(right.grid),
            left.counts.Concat(right.counts),
            left.moves.Concat(right.moves),
            left.hasAllChanges && right.hasAllChanges
        );

    /// <summary>Changes of traits that led from one group to another. Their rate is over the first group's exposure.</summary>
    public Matrix<double> Transitions(TGroup from, TGroup to) =>
        LexisTable.Sum(grid, [moves.GetValueOrDefault((from, to))]);

    /// <summary>Every group's <see cref="LexisTable.Cells"/>, as one tidy list.</summary>
    public IReadOnlyList<GroupedRow<TGroup, LexisCell>> Cells(double level = 0.95, string? eventName = null) =>
        [
            .. Groups.SelectMany(group =>
                this[group].Cells(level, eventName).Select(cell => new GroupedRow<TGroup, LexisCell>(group, cell))
            ),
        ];

    /// <summary>Every group's <see cref="LexisTable.Rows"/>, as one tidy list.</summary>
    public IReadOnlyList<GroupedRow<TGroup, LexisRow>> Rows(string? eventName = null) =>
        [
            .. Groups.SelectMany(group =>
                this[group].Rows(eventName).Select(row => new GroupedRow<TGroup, LexisRow>(group, row))
            ),
        ];

    /// <summary>Every group's <see cref="LexisTable.Books"/>, as one tidy list.</summary>
    public IReadOnlyList<GroupedRow<TGroup, LexisBooks>> Books() =>
        [
            .. Groups.SelectMany(group =>
                this[group].Books().Select(books => new GroupedRow<TGroup, LexisBooks>(group, books))
            ),
        ];

    /// <summary>The number of groups, and the totals.</summary>
    public override string ToString() => Say($"{Groups.Count} groups. {Total}");

    internal static LexisTables<TGroup> Restore(SavedLexisTables<TGroup> saved)
    {
        LexisGrid grid = saved.Grid.Restore();
        return new LexisTables<TGroup>(
            grid,
            saved.Groups.Select(row => KeyValuePair.Create(new GroupKey<TGroup>(row.Group), row.Counts.Restore(grid))),
            saved.Moves.Select(row => KeyValuePair.Create((row.From, row.To), row.Counts)),
            saved.HasAllChanges
        );
    }

    internal SavedLexisTables<TGroup> Save() =>
        new(
            SavedGrid.Of(grid),
            [.. counts.Select(entry => new SavedGroup<TGroup>(entry.Key.Value, SavedCounts.Of(entry.Value)))],
            [.. moves.Select(entry => new SavedMoves<TGroup>(entry.Key.From, entry.Key.To, entry.Value))],
            hasAllChanges
        );

    private LexisMoves MovesOf(TGroup group)
    {
        double[] Sum(Func<(TGroup From, TGroup To), TGroup> end) =>
            LexisCounts.Sum(
                grid.Cells,
                moves
                    .Where(move => EqualityComparer<TGroup>.Default.Equals(end(move.Key), group))
                    .Select(move => move.Value)
            );
        return new LexisMoves(Sum(move => move.To), Sum(move => move.From));
    }
}
