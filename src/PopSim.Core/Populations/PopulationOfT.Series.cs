using System.Buffers;
using PopSim.Core.Populations;
using PopSim.Core.Vectors;

namespace PopSim;

// Figures over a grid of dates. Each makes one pass over the lives, however many dates there are.
public sealed partial class Population<T>
{
    /// <summary>The number of people present at each date, by their weights and rounded. The dates must increase.</summary>
    public int[] AliveOver(IEnumerable<double> dates)
    {
        Edges grid = Grid(dates, needsTraits: false);
        return !Provenance.Weights.AreAllOne
            ? WholePeopleOver(grid, _ => true)
            : Counts(grid, (block, steps) => CountLives(block, grid.Find, steps));
    }

    /// <summary>The same for those whose traits at that date pass the test. The dates must increase.</summary>
    public int[] CountsOver(IEnumerable<double> dates, Func<T, bool> test)
    {
        Edges grid = Grid(dates, needsTraits: true);
        return !Provenance.Weights.AreAllOne
            ? WholePeopleOver(grid, test)
            : Counts(grid, (block, steps) => CountSpells(block, grid.Find, test, steps));
    }

    /// <summary>For each tally, its value at each date, with each life's term times its weight. The dates must increase.</summary>
    public double[][] TalliesOver(IEnumerable<double> dates, params IEnumerable<Tally<T>> tallies) =>
        TalliesOver(Grid(dates, needsTraits: true), [.. tallies]);

    private double[][] TalliesOver(Edges grid, Tally<T>[] all)
    {
        int width = grid.Count + 1;
        ExactSum[][] parts = InParts(
            () => new ExactSum[all.Length * width],
            (block, sums) =>
            {
                for (int i = 0; i < all.Length; i++)
                    SumSpells(block, grid.Find, all[i], sums.AsSpan(i * width, width));
            }
        );

        double[][] values = new double[all.Length][];
        for (int i = 0; i < all.Length; i++)
        {
            values[i] = new double[grid.Count];
            ExactSum running = default;
            for (int date = 0; date < grid.Count; date++)
            {
                foreach (ExactSum[] part in parts)
                    running.Merge(part[(i * width) + date]);
                values[i][date] = running.Value;
            }
        }
        return values;
    }

    /// <summary>A wide table: one row for each life, one column for each date. The dates must increase.</summary>
    public TraitTable<T> TraitsAt(IEnumerable<double> dates) => new(this, [.. Grid(dates, needsTraits: true).Values]);

    /// <summary>
    /// Folds the blocks into a few partial results, in parallel. The parts do not depend on the number of threads,
    /// so neither does the rounding of their sum. A result that is dear to make should ask for more lives in each.
    /// </summary>
    internal TPart[] InParts<TPart>(Func<TPart> create, Action<LifeBlock<T>, TPart> fold, long fewestLives = 0)
    {
        var parts = new TPart[Math.Clamp(Count / Math.Max(fewestLives, LifeBlock<T>.Capacity), 1, 16)];
        Workers.Run(parts.Length, Provenance.Threads, (_, index) =>
        {
            TPart part = parts[index] = create();
            for (int block = index; block < Blocks.Length; block += parts.Length)
                fold(Blocks[block], part);
        });
        return parts;
    }

    [MethodImpl(AggressiveOptimization)]
    private static void CountLives(LifeBlock<T> block, Edges.Finder grid, int[] steps)
    {
        for (int row = 0; row < block.Count; row++)
        {
            steps[grid.RankBelow(block.Entry(row))]++;
            steps[grid.RankBelow(block.End(row))]--;
        }
    }

    // A life adds its first verdict at entry, the difference at each change, and takes its last away at its end.
    // The changes are walked as one flat list, because a loop within each life would mispredict at every exit.
    [MethodImpl(AggressiveOptimization)]
    private static void CountSpells(LifeBlock<T> block, Edges.Finder grid, Func<T, bool> test, int[] steps)
    {
        ReadOnlySpan<Change<T>> changes = block.Changes;
        int length = changes.Length + 1;
        byte[] verdicts = ArrayPool<byte>.Shared.Rent(2 * length);
        Span<byte> before = verdicts.AsSpan(0, length);
        Span<byte> after = verdicts.AsSpan(length, length); // After change i is at i + 1, so that place 0 is spare.

        // The verdict after one change is that before the next, but for a life's last, which the rows then overwrite.
        for (int i = 0; i < changes.Length; i++)
            before[i] = after[i] = Bit(test(changes[i].Before));

        int[]? offsets = block.ChangeOffsets;
        double entry = double.NaN;
        int entryRank = 0; // Founders all enter on one date.
        for (int row = 0; row < block.Count; row++)
        {
            (int first, int end) = offsets is null ? (0, 0) : (offsets[row], offsets[row + 1]);
            int changed = Unsafe.BitCast<bool, byte>(end > first);
            int last = after[end * changed] = Bit(test(block.Traits[row]));
            if (block.Entry(row) != entry)
            {
                entry = block.Entry(row);
                entryRank = grid.RankBelow(entry);
            }
            steps[entryRank] += last + (changed * (before[first] - last));
            if (block.Ends is { } ends)
                steps[grid.RankBelow(ends[row])] -= last;
        }
        AddChanges(changes, grid, before, after, steps);
        ArrayPool<byte>.Shared.Return(verdicts);
    }

    private static byte Bit(bool passed) => (byte)(passed ? 1 : 0);

    [MethodImpl(AggressiveOptimization | NoInlining)]
    private static void AddChanges(
        ReadOnlySpan<Change<T>> changes,
        in Edges.Finder finder,
        Span<byte> before,
        Span<byte> after,
        int[] steps
    )
    {
        Edges.Finder grid = finder;
        for (int i = 0; i < changes.Length; i++)
            steps[grid.RankBelow(changes[i].Time)] += after[i + 1] - before[i];
    }

    // Each place holds what the sum gains and loses at one date.
    [MethodImpl(AggressiveOptimization)]
    private void SumSpells(LifeBlock<T> block, Edges.Finder grid, Tally<T> tally, Span<ExactSum> sums)
    {
        for (int row = 0; row < block.Count; row++)
        {
            foreach (SpellRecord<T> spell in block.SpellsOf(row))
            {
                int from = grid.RankBelow(spell.From);
                int to = grid.RankBelow(spell.To);
                if (to == from)
                    continue;
                double term = Provenance.Weights.Of(block.Id(row)) * tally.TermOf(spell.Traits);
                sums[from].Add(term);
                sums[to].Remove(term);
            }
        }
    }

    private int[] Counts(Edges grid, Action<LifeBlock<T>, int[]> addSteps)
    {
        int[][] parts = InParts(() => new int[grid.Count + 1], addSteps);
        int[] counts = new int[grid.Count];
        for (int date = 0, running = 0; date < counts.Length; counts[date++] = running)
        {
            foreach (int[] steps in parts)
                running += steps[date];
        }
        return counts;
    }

    internal Edges Grid(IEnumerable<double> dates, bool needsTraits)
    {
        double[] grid = Require.Increasing(dates, "The dates");
        if (grid.Length == 0)
            return new Edges(grid);
        RequireKnownAt(grid[^1]);
        RequireLivesFrom(grid[0]);
        if (needsTraits)
            RequireTraitsAt(grid[0]);
        return new Edges(grid);
    }
}
