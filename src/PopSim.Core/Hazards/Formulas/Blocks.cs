namespace PopSim.Core.Hazards;

/// <summary>What has been worked out about a formula on [From, To).</summary>
internal abstract class Block(double from, double to)
{
    public readonly double From = from;
    public readonly double To = to;
}

/// <summary>
/// Cuts a clock into blocks, each worked out when it is first asked for. One that is too much work is halved. The cuts
/// depend on the formula alone, so no result depends on what was asked before, on which thread, or on what is still kept.
/// </summary>
/// <param name="make">Works out a block, or gives null to have it halved. It may not if told that it is the narrowest.</param>
internal sealed class Blocks<TBlock>(Func<double, double, bool, TBlock?> make)
    where TBlock : Block
{
    private const int MostHalvings = 13;

    // A million lives may each have a formula, so only the latest few keep their blocks.
    private static readonly Blocks<TBlock>?[] Keepers = new Blocks<TBlock>[1024];
    private static uint turn;

    private TBlock[] kept = [];

    /// <summary>Works out the block that holds x, and keeps nothing.</summary>
    public static TBlock Make(double x, Func<double, double, bool, TBlock?> make) =>
        Make(x, make, double.NegativeInfinity, double.PositiveInfinity);

    /// <summary>The block that holds x, which is finite.</summary>
    [MethodImpl(AggressiveOptimization)]
    public TBlock At(double x)
    {
        TBlock[] known = kept;
        (int low, int high) = (0, known.Length);
        while (low < high)
        {
            int middle = (low + high) / 2;
            (low, high) = known[middle].To <= x ? (middle + 1, high) : (low, middle);
        }
        return low < known.Length && known[low].From <= x ? known[low] : Add(known, low, x);
    }

    // A range that reaches beyond the free one holds a known block, and so has been halved before.
    private static TBlock Make(double x, Func<double, double, bool, TBlock?> make, double freeFrom, double freeTo)
    {
        int widest = Math.Max(11, Math.ILogB(x < 0 ? Math.BitIncrement(x) : x)) - 4;
        for (int halvings = 0; ; halvings++)
        {
            double width = Math.ScaleB(1, widest - halvings);
            double from = Math.Floor(x / width) * width;
            from -= from > x ? width : 0; // The quotient can underflow.
            bool isFree = from >= freeFrom && from + width <= freeTo;
            if (isFree && make(from, from + width, halvings == MostHalvings) is { } block)
                return block;
        }
    }

    // Two threads may lose each other's blocks, which are then made again.
    private TBlock Add(TBlock[] known, int place, double x)
    {
        double freeFrom = place > 0 ? known[place - 1].To : double.NegativeInfinity;
        TBlock block = Make(x, make, freeFrom, place < known.Length ? known[place].From : double.PositiveInfinity);
        if (known.Length == 0)
            Interlocked.Exchange(ref Keepers[Interlocked.Increment(ref turn) % Keepers.Length], this)?.kept = [];
        Volatile.Write(ref kept, [.. known.AsSpan(0, place), block, .. known.AsSpan(place)]);
        return block;
    }
}
