using System.Runtime.Intrinsics.X86;

namespace PopSim;

/// <summary>
/// Uniform draws from a list of slots, on a stream of their own. In a large population each draw misses the cache, so
/// the lottery works out its coming draws and has their memory fetched early. That never alters a draw.
/// </summary>
internal struct Lottery(ulong key)
{
    private const int SmallList = 4096;
    private const int DrawsAhead = 10;

    private RandomStream stream = new(key);

    [MethodImpl(AggressiveInlining)]
    public static unsafe void Fetch<TItem>(ref TItem item)
    {
        if (Sse.IsSupported)
            Sse.Prefetch0(Unsafe.AsPointer(ref item));
    }

    /// <summary>Draws a position below <paramref name="count"/>. <paramref name="coming"/> is a slot soon to be drawn, or -1.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Draw(int[] slots, int count, out int coming)
    {
        coming = -1;
        if (count <= SmallList)
            return stream.NextIndex(count);

        // Drawing from a round number, and again if past the end, keeps coming positions still as the count moves.
        int round = (count + 255) & ~255;
        Fetch(ref slots[Math.Min(stream.GuessIndex(2 * DrawsAhead, round), count - 1)]);
        coming = slots[Math.Min(stream.GuessIndex(DrawsAhead, round), count - 1)];
        while (true)
        {
            int position = stream.NextIndex(round);
            if (position < count)
                return position;
        }
    }
}
