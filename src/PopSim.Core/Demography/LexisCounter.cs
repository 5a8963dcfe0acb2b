namespace PopSim;

/// <summary>Walks each spell's diagonal through the grid.</summary>
internal sealed class LexisCounter<T, TGroup>(
    Population<T> population,
    IEnumerable<double> ageEdges,
    IEnumerable<double> timeEdges,
    bool byCohort,
    Func<T, TGroup>? groupOf
)
{
    private readonly LexisGrid grid = new(
        Edges.OfClasses(ageEdges, "age edges"),
        Edges.OfClasses(timeEdges, byCohort ? "birth edges" : "period edges"),
        byCohort,
        population.Provenance.Labels
    );

    public LexisTables<TGroup> Count()
    {
        double earliest = Math.Min(population.Date, byCohort ? grid.Times[0] + grid.Ages[0] : grid.Times[0]);
        population.RequireLivesFrom(earliest);
        if (groupOf is not null)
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
            (TGroup group, int changeCell) = (default!, -1);
            foreach (SpellRecord<T> spell in block.SpellsOf(row))
            {
                TGroup before = group;
                LexisCounts counts = everyone ?? CountsOf(part, group = groupOf!(spell.Traits));
                if (changeCell >= 0 && everyone is null && !EqualityComparer<TGroup>.Default.Equals(before, group))
                    (
                        part.Moves.GetValueOrDefault((before, group))
                        ?? (part.Moves[(before, group)] = new double[grid.Cells])
                    )[changeCell]++;

                Expose(counts.Exposure, birth, spell.From, double.MinNative(spell.To, population.Date));
                if (spell.To < double.PositiveInfinity && (changeCell = CellAt(birth, spell.To)) >= 0)
                    ((spell.IsLast ? counts.Ends : counts.Changes)[spell.Label] ??= new double[grid.Cells])[
                        changeCell
                    ]++;
            }
        }
    }

    private LexisCounts CountsOf(Part part, TGroup group) =>
        part.Groups.GetValueOrDefault(new GroupKey<TGroup>(group))
        ?? (part.Groups[new GroupKey<TGroup>(group)] = new LexisCounts(grid));

    [MethodImpl(AggressiveInlining)]
    private int CellAt(double birth, double time)
    {
        (int row, int column) = (grid.Ages.Rank(birth, time) - 1, grid.Times.Rank(byCohort ? birth : time) - 1);
        return (uint)row < (uint)grid.Rows && (uint)column < (uint)grid.Columns ? (column * grid.Rows) + row : -1;
    }

    [MethodImpl(AggressiveOptimization)]
    private void Expose(double[] exposure, double birth, double from, double to)
    {
        ReadOnlySpan<double> ages = grid.Ages.Values;
        ReadOnlySpan<double> times = grid.Times.Values;
        (from, to) = (double.MaxNative(from, birth + ages[0]), double.MinNative(to, birth + ages[^1]));
        if (!byCohort)
            (from, to) = (double.MaxNative(from, times[0]), double.MinNative(to, times[^1]));
        if (!(from < to))
            return;
        (int age, int time) = (grid.Ages.Rank(birth, from), grid.Times.Rank(byCohort ? birth : from));
        if (time == 0 || time == times.Length)
            return;

        // Invariant: from lies in the cell, which ends at the earlier of the next age edge and the next period edge.
        int cell = ((time - 1) * (ages.Length - 1)) + age - 1;
        (double birthday, double newYear) = (birth + ages[age], byCohort ? double.PositiveInfinity : times[time]);
        while (true)
        {
            if (birthday <= newYear)
            {
                if (birthday >= to)
                    break;
                exposure[cell++] += birthday - from;
                (from, birthday) = (birthday, birth + ages[++age]);
            }
            if (newYear < birthday)
            {
                if (newYear >= to)
                    break;
                exposure[cell] += newYear - from;
                (from, newYear, cell) = (newYear, times[++time], cell + ages.Length - 1);
            }
        }
        exposure[cell] += to - from;
    }

    private sealed class Part
    {
        public readonly Dictionary<GroupKey<TGroup>, LexisCounts> Groups = [];
        public readonly Dictionary<(TGroup From, TGroup To), double[]> Moves = [];
    }
}
