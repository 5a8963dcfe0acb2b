using PopSim.Core.Populations;
using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.Demography;

/// <summary>Draws people from a pyramid: a class in proportion to its count, then an age uniformly within it.</summary>
internal sealed class PyramidSampler<T>
{
    // With this many cells in the guide table, the search after it rarely takes a step, and so rarely mispredicts.
    private const int CellsPerClass = 16;

    private readonly PyramidClass<T>[] filled;
    private readonly Edges starts;
    private readonly double total;

    /// <summary>Refuses a pyramid from which so many cannot be drawn.</summary>
    public PyramidSampler(Pyramid<T> pyramid, long wanted)
    {
        filled = pyramid.ClassesToDrawFrom();
        if (filled.Length == 0 && wanted > 0)
            throw new InvalidOperationException("The pyramid is empty, so nobody can be drawn from it.");
        double[] before = new double[filled.Length];
        for (int i = 0; i < filled.Length; i++)
        {
            total += filled[i].Count;
            before[i] = total - filled[i].Count;
        }
        starts = new Edges(before, CellsPerClass);
    }

    public Population<T> Draw(Rng rng, int count, double date)
    {
        Require.AtLeast(0, count, "The size of a population");
        Require.Finite(date, "The date of a population");
        Sizes.RequireRoomForRecords<T>(count, "Draw fewer, or run in batches with Batches.ofPyramid.");
        using var draws = StartDraws.Begin();
        var blocks = new List<LifeBlock<T>>();
        for (int drawn = 0; drawn < count; drawn += blocks[^1].Count)
            blocks.Add(DrawBlock(rng, drawn, Math.Min(count - drawn, LifeBlock<T>.Capacity), date));
        return new Population<T>([.. blocks], new Provenance(date) { NextId = count });
    }

    [MethodImpl(AggressiveOptimization)]
    private LifeBlock<T> DrawBlock(Rng rng, int firstId, int count, double date)
    {
        double[] births = GC.AllocateUninitializedArray<double>(count);
        T[] traits = GC.AllocateUninitializedArray<T>(count);
        Edges.Finder classes = starts.Find;
        for (int row = 0; row < births.Length; row++)
        {
            PyramidClass<T> drawn = filled[classes.Rank(rng.NextDouble() * total) - 1];
            births[row] = Ages.BirthDate(rng.Uniform(drawn.AgeFrom, drawn.AgeTo), date);
            traits[row] = drawn.Group;
        }
        return new LifeBlock<T>
        {
            Count = count,
            Births = births,
            Traits = traits,
            FirstId = firstId,
            EarliestEntry = date,
        };
    }
}
