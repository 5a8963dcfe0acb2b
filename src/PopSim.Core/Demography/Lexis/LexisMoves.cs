namespace PopSim.Core.Demography;

/// <summary>The changes of traits that led into one group, and out of it, by cell.</summary>
internal sealed record LexisMoves(double[] In, double[] Out)
{
    public static LexisMoves? Add(LexisMoves? left, LexisMoves? right) =>
        left is null || right is null
            ? left ?? right
            : new LexisMoves(
                LexisCounts.Sum(left.In.Length, [left.In, right.In]),
                LexisCounts.Sum(left.In.Length, [left.Out, right.Out])
            );
}
