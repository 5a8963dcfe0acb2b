using PopSim.Core.Randomness;
using PopSim.Core.Vectors;

namespace PopSim.Core.State;

/// <summary>
/// Uniform draws from a list of slots, on a stream of their own. In a large population each draw misses the cache, so
/// the sampler looks at its coming draws and has their memory fetched early. That never alters a draw.
/// </summary>
internal struct IndexSampler(ulong key)
{
    private const int SmallList = 4096;
    private const int DrawsAhead = 8;
    private const int Batch = 128;

    private RandomStream stream = new(key);
    private RandomWords words; // Used from the top down. The bottom ones are only looked at, and carried over.
    private int next = -1;

    /// <summary>Draws a position below <paramref name="count"/>. <paramref name="coming"/> is a slot soon to be drawn, or -1.</summary>
    [MethodImpl(AggressiveInlining)]
    public int Draw(Unchecked<int> slots, int count, out int coming)
    {
        coming = -1;
        if (count <= SmallList)
            return Below((uint)count);

        // Drawing from a round number, and again if past the end, keeps coming positions still as the count moves.
        uint round = (uint)((count + 255) & ~255);
        int position = Below(round);
        while (position >= count)
            position = Below(round);
        Prefetch.Item(ref slots[Guess(2 * DrawsAhead, round, count)]);
        coming = slots[Guess(DrawsAhead, round, count)];
        return position;
    }

    // Lemire's multiplication, with the rare rejection that makes it exact.
    [MethodImpl(AggressiveInlining)]
    private int Below(uint count)
    {
        while (true)
        {
            if (next < 2 * DrawsAhead)
                Refill();
            ulong product = (ulong)words[next--] * count;
            if ((uint)product >= count || (uint)product >= (0 - count) % count)
                return (int)(product >> 32);
        }
    }

    [MethodImpl(AggressiveInlining)]
    private int Guess(int drawsAhead, uint round, int count) =>
        Math.Min((int)(((ulong)words[next + 1 - drawsAhead] * round) >> 32), count - 1);

    [MethodImpl(NoInlining)]
    private void Refill()
    {
        if (next < 0)
            Variates.Bits(ref stream, words[..(2 * DrawsAhead)]);
        words[..(2 * DrawsAhead)].CopyTo(words[Batch..]);
        Variates.Bits(ref stream, words[..Batch]);
        next = Batch + (2 * DrawsAhead) - 1;
    }

    [InlineArray(Batch + (2 * DrawsAhead))]
    private struct RandomWords
    {
        private uint first;
    }
}
