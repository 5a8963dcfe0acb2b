namespace PopSim;

/// <summary>Counts a population's lives on a Lexis grid, group by group.</summary>
internal sealed class LexisCounter<T, TGroup>(
    Population<T> population,
    IEnumerable<double> ageEdges,
    IEnumerable<double> timeEdges,
    LexisColumns kind,
    Func<T, TGroup>? groupOf
)
{
    private readonly LexisGrid grid = new(
        Edges.OfClasses(ageEdges, "age edges"),
        Edges.OfClasses(timeEdges, $"{LexisGrid.EdgeName(kind)} edges"),
        kind,
        population.Provenance.Labels
    );

    private readonly LifeWeights weights = population.Provenance.Weights;

    // Those who enter at this date are there when the record opens.
    private readonly double firstEntry = population.Outset.Date;

    public LexisTables<TGroup> Count()
    {
        double earliest =
            kind == LexisColumns.Duration
                ? firstEntry
                : Math.Min(population.Date, grid.ByCohort ? grid.Times[0] + grid.Ages[0] : grid.Times[0]);
        population.RequireLivesFrom(earliest);
        if (groupOf is not null || kind == LexisColumns.Duration)
            population.RequireTraitsAt(earliest);
        Part[] parts = population.InParts(() => new Part(), CountBlock);
        return new LexisTables<TGroup>(
            grid,
            parts.SelectMany(part => part.Groups),
            parts.SelectMany(part => part.Moves),
            hasAllChanges: earliest > population.Provenance.TraitsKnownFrom
        );
    }

    [MethodImpl(AggressiveOptimization)]
    private void CountBlock(LifeBlock<T> block, Part part)
    {
        LexisCounts? everyone = groupOf is null ? CountsOf(part, default!) : null;
        for (int row = 0; row < block.Count; row++)
        {
            double birth = block.Births[row];
            double weight = weights.Of(block.Id(row));
            LexisFlow arrival =
                block.Parent(row) >= 0 ? LexisFlow.Births
                : block.Entry(row) > firstEntry ? LexisFlow.Entries
                : LexisFlow.FirstSeen;
            (TGroup group, int changeCell) = (default!, -1);
            foreach (SpellRecord<T> spell in block.SpellsOf(row))
            {
                TGroup before = group;
                LexisCounts counts = everyone ?? CountsOf(part, group = groupOf!(spell.Traits));
                if (changeCell >= 0 && everyone is null && !EqualityComparer<TGroup>.Default.Equals(before, group))
                    CountMove(part, before, group, changeCell, weight);

                double origin = kind == LexisColumns.Duration ? spell.Since : 0;
                LexisWalk.Add(grid, counts, birth, origin, spell, population.Date, weight, arrival);
                if (spell.To < double.PositiveInfinity && (changeCell = CellAt(birth, origin, spell.To)) >= 0)
                {
                    double[]?[] events = spell.IsLast ? counts.Ends : counts.Changes;
                    (events[spell.Label] ??= new double[grid.Cells])[changeCell] += weight;
                }
            }
        }
    }

    private void CountMove(Part part, TGroup from, TGroup to, int cell, double weight)
    {
        double[] moves = part.Moves.GetValueOrDefault((from, to)) ?? (part.Moves[(from, to)] = new double[grid.Cells]);
        moves[cell] += weight;
    }

    private LexisCounts CountsOf(Part part, TGroup group) =>
        part.Groups.GetValueOrDefault(new GroupKey<TGroup>(group))
        ?? (part.Groups[new GroupKey<TGroup>(group)] = new LexisCounts(grid, isWeighted: !weights.AreAllOne));

    [MethodImpl(AggressiveInlining)]
    private int CellAt(double birth, double origin, double time)
    {
        (int row, int column) = (grid.Ages.Rank(birth, time) - 1, grid.ColumnRank(birth, origin, time) - 1);
        return (uint)row < (uint)grid.Rows && (uint)column < (uint)grid.Columns ? (column * grid.Rows) + row : -1;
    }

    private sealed class Part
    {
        public readonly Dictionary<GroupKey<TGroup>, LexisCounts> Groups = [];
        public readonly Dictionary<(TGroup From, TGroup To), double[]> Moves = [];
    }
}
