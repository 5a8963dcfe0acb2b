using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim.Core.Demography;

/// <summary>Counts a population's lives on a Lexis grid, group by group.</summary>
internal sealed class LexisCounter<T, TGroup>(
    Population<T> population,
    IEnumerable<double> ageEdges,
    IEnumerable<double> timeEdges,
    LexisColumns kind,
    Func<T, TGroup>? groupOf
)
{
    // A cell's stays, flows and events, and their copies in the sum.
    private const int BytesPerCell = 300;

    // Each part of the population has a table of its own, which pays only with so many lives to each cell.
    private const long LivesPerCell = 4;

    private readonly LexisGrid grid = new(
        Sizes.Classes(ageEdges, "age edges"),
        Sizes.Classes(timeEdges, $"{LexisGrid.EdgeName(kind)} edges"),
        kind,
        population.Provenance.Labels,
        population.Provenance.CustomEvents
    );

    private readonly LifeWeights weights = population.Provenance.Weights;

    private readonly Outset outset = population.Outset;

    private int walks; // One for each group in each part of the population.

    public LexisTables<TGroup> Count()
    {
        RequireRoom(tables: 1);
        double earliest =
            kind == LexisColumns.Duration
                ? outset.Date
                : Math.Min(population.Date, grid.ByCohort ? grid.Times[0] + grid.Ages[0] : grid.Times[0]);
        population.RequireLivesFrom(earliest);
        if (groupOf is not null || kind == LexisColumns.Duration)
            population.RequireTraitsAt(earliest);
        Part[] parts = population.InParts(() => new Part(), CountBlock, LivesPerCell * grid.Cells);
        bool hasAllChanges = earliest > population.Provenance.TraitsKnownFrom;
        string[] unknown = hasAllChanges ? [] : population.Provenance.UnrecordedChanges;
        return new LexisTables<TGroup>(
            grid,
            parts
                .SelectMany(part => part.Groups)
                .Select(own => KeyValuePair.Create(own.Key, own.Value.Finish(unknown))),
            parts.SelectMany(part => part.Moves),
            hasAllChanges
        );
    }

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private void CountBlock(LifeBlock<T> block, Part part)
    {
        LexisWalk? everyone = groupOf is null ? WalkOf(part, default!) : null;
        for (int row = 0; row < block.Count; row++)
        {
            double birth = block.Births[row];
            double weight = weights.Of(block.Id(row));
            LexisFlow arrival =
                block.Parent(row) >= 0 ? LexisFlow.Births
                : block.Entry(row) > outset.Date || !outset.WasGiven(block.Id(row)) ? LexisFlow.Entries
                : LexisFlow.FirstSeen;
            TGroup group = default!;
            int changeCell = -1;
            foreach (SpellRecord<T> spell in block.SpellsOf(row))
            {
                LexisWalk? walk = everyone;
                if (walk is null)
                {
                    TGroup before = group;
                    group = groupOf!(spell.Traits);
                    walk = WalkOf(part, group);
                    if (changeCell >= 0 && !EqualityComparer<TGroup>.Default.Equals(before, group))
                        CountMove(part, before, group, changeCell, weight);
                }
                double origin = kind == LexisColumns.Duration ? spell.Since : 0;
                changeCell = walk.Add(birth, origin, spell, population.Date, weight, arrival);
            }
        }
    }

    private void CountMove(Part part, TGroup from, TGroup to, int cell, double weight)
    {
        double[] moves = part.Moves.GetValueOrDefault((from, to)) ?? (part.Moves[(from, to)] = new double[grid.Cells]);
        moves[cell] += weight;
    }

    private LexisWalk WalkOf(Part part, TGroup group) =>
        part.Groups.GetValueOrDefault(new GroupKey<TGroup>(group))
        ?? (part.Groups[new GroupKey<TGroup>(group)] = NewWalk());

    private LexisWalk NewWalk()
    {
        RequireRoom(Interlocked.Increment(ref walks));
        return new LexisWalk(grid, isWeighted: !weights.AreAllOne);
    }

    private void RequireRoom(int tables) =>
        Sizes.RequireRoom(
            (double)grid.Rows * grid.Columns,
            (double)BytesPerCell * tables,
            "cells in each Lexis table",
            "Use wider classes, or fewer groups."
        );

    private sealed class Part
    {
        public readonly Dictionary<GroupKey<TGroup>, LexisWalk> Groups = [];
        public readonly Dictionary<(TGroup From, TGroup To), double[]> Moves = [];
    }
}
