using PopSim.Core.Populations;

namespace PopSim.Core.Checks;

/// <summary>About how much time there is to integrate over: that of all the lives, and of all the pairs alive together.</summary>
internal readonly record struct LivedTime(double OfLives, double OfPairs)
{
    public static LivedTime Of<T>(Population<T> population, double start)
    {
        double lived = 0;
        foreach (LifeBlock<T> block in population.Blocks)
        {
            for (int row = 0; row < block.Count; row++)
                lived += FunctionGrid.Counted(
                    Math.Min(block.End(row), population.Date) - Math.Max(block.Entry(row), start)
                );
        }
        double span = FunctionGrid.Counted(population.Date - start);
        return new LivedTime(lived, span > 0 ? lived * Math.Max(1, lived / span) : 0);
    }
}
