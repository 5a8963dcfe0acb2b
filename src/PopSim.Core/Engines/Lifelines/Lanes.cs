using System.Numerics;

namespace PopSim;

/// <summary>
/// The lives that one thread has in hand. They advance together, one candidate each per round, in loops that each do
/// one thing to many lives. That is several times faster than one life at a time, whose branches are coin tosses.
/// </summary>
internal sealed class Lanes<T>
{
    public const int MostLanes = 256;

    /// <summary>Each at the date that it has reached.</summary>
    public readonly Unchecked<Individual<T>> Lives;
    public readonly Unchecked<LaneState> States;

    /// <summary>The date of each life's next deterministic step: an age action, maxAge or the horizon.</summary>
    public readonly Unchecked<double> Due;

    /// <summary>The lane to blame for an exception.</summary>
    public int Current;

    private readonly int clocks;
    private readonly Unchecked<long> fallback; // The bucket of a lane on which no clock rings: due, or idle.
    private readonly Unchecked<long> winners;
    private readonly Unchecked<byte> buckets;
    private readonly Unchecked<int> sizes;
    private readonly Unchecked<byte> free;
    private readonly Unchecked<byte> arranged;

    public Lanes(int lives, int clocks)
    {
        int width = Vector<double>.Count;
        Width = Math.Min(MostLanes, (lives + width - 1) / width * width);
        (Lives, States, Due) = (new(Width), new(Width), new(Width));
        (this.clocks, fallback, winners, free) = (clocks, new(Width), new(Width), new(Width));
        arranged = new(Width);
        (buckets, sizes) = (new((clocks + 2) * Width), new(clocks + 2));
    }

    public int Width { get; }

    public int FreeCount { get; private set; }

    /// <summary>The lanes whose next step is deterministic.</summary>
    public Span<byte> DueLanes => Bucket(clocks);

    /// <summary>The lanes on which the clock rings first.</summary>
    public Span<byte> Bucket(int clock) => buckets.Items.AsSpan(clock * Width, sizes[clock]);

    /// <summary>Frees every lane, in an order that does not depend on the blocks that this thread had before.</summary>
    public void Reset()
    {
        FreeCount = 0;
        for (int lane = Width - 1; lane >= 0; lane--)
            Release(lane);
    }

    [MethodImpl(AggressiveInlining)]
    public int Take()
    {
        int lane = free[--FreeCount];
        fallback[lane] = clocks;
        return lane;
    }

    [MethodImpl(AggressiveInlining)]
    public void Release(int lane) =>
        (free[FreeCount++], fallback[lane], Due[lane]) = ((byte)lane, clocks + 1, double.NegativeInfinity);

    /// <summary>
    /// The same lanes, with those whose traits begin with an odd byte first. A rateBy usually branches on a flag or a
    /// small state, and the processor predicts that branch when like follows like. The order changes no result.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public ReadOnlySpan<byte> LikeTogether(ReadOnlySpan<byte> chosen)
    {
        if (RuntimeHelpers.IsReferenceOrContainsReferences<T>())
            return chosen;
        (Unchecked<Individual<T>> lives, Unchecked<byte> order, int front, int back) = (
            Lives,
            arranged,
            0,
            chosen.Length - 1
        );
        foreach (byte lane in chosen)
        {
            T traits = lives[lane].Traits;
            int odd = Unsafe.As<T, byte>(ref traits) & 1;
            order[front] = order[back] = lane;
            (front, back) = (front + odd, back + odd - 1);
        }
        return order.Items.AsSpan(0, chosen.Length);
    }

    /// <summary>Sorts the lanes into buckets by what comes first for each.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void Sort(Clock<T>[] all)
    {
        for (int lane = 0; lane < Width; lane += Vector<double>.Count)
        {
            (Vector<double> first, Vector<long> winner) = (
                new Vector<double>(Due.Items, lane),
                new Vector<long>(fallback.Items, lane)
            );
            for (int clock = 0; clock < all.Length; clock++)
            {
                var next = new Vector<double>(all[clock].Next.Items, lane);
                Vector<long> earlier = Vector.LessThan(next, first);
                first = Vector.ConditionalSelect(earlier, next, first);
                winner = Vector.ConditionalSelect(earlier, new Vector<long>(clock), winner);
            }
            winner.CopyTo(winners.Items, lane);
        }

        (Unchecked<long> chosen, Unchecked<byte> sorted, Unchecked<int> counts, int width) = (
            winners,
            buckets,
            sizes,
            Width
        );
        Array.Clear(counts.Items);
        for (int lane = 0; lane < width; lane++)
        {
            int bucket = (int)chosen[lane];
            sorted[(bucket * width) + counts[bucket]++] = (byte)lane;
        }
    }
}

internal struct LaneState
{
    public int Row;
    public int AgeAction;
    public ulong Lineage;

    /// <summary>The key of the current spell's streams. It moves on at each change of traits, so none serves twice.</summary>
    public ulong SpellKey;

    /// <summary>The date of reaching maxAge.</summary>
    public double LastDate;

    /// <summary>The earlier of that and the horizon.</summary>
    public double Until;
}
