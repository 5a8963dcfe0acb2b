using System.Numerics;
using PopSim.Core.Randomness;
using PopSim.Core.State;

namespace PopSim.Core.Samplers;

/// <summary>The lives that the audit of Lifelines follows through one leg: a row in every so many, of each block.</summary>
internal readonly struct WatchedRows
{
    // The rows taken move on from one stretch to the next, so as not to fall in step with the order of the founders.
    private const int StretchBits = 9;
    private const int Shift = 0x9E37;

    private readonly int mask;
    private readonly int offset;

    /// <summary><paramref name="lives"/> is the number recorded so far. It must not depend on the threads.</summary>
    public WatchedRows(Audit audit, Leg leg, long lives)
    {
        double readings = (leg.End - leg.Start) / audit.GapAt(leg.End);
        double livesPerReading = readings > 0 ? Math.Clamp(lives / readings, 1, 1 << 30) : 1 << 30;
        mask = (1 << BitOperations.Log2((uint)livesPerReading)) - 1;
        offset = (int)Keys.Derive(audit.Key, BitConverter.DoubleToInt64Bits(leg.Start) + lives);
        Turns = lives / (mask + 1.0);
        Lives = lives;
        CoversAll = audit.CoversAll(lives);
    }

    public long Lives { get; }

    /// <summary>The number of lives that share the audit's dates.</summary>
    public double Turns { get; }

    /// <inheritdoc cref="Audit.CoversAll"/>
    public bool CoversAll { get; }

    [MethodImpl(AggressiveInlining)]
    public bool Has(int row) => (PhaseOf(row) & mask) == 0;

    public IEnumerable<int> Below(int count)
    {
        for (int first = 0; first < count; first += 1 << StretchBits)
        {
            int end = Math.Min(count, first + (1 << StretchBits));
            for (int row = first + (-PhaseOf(first) & mask); row < end; row += mask + 1)
                yield return row;
        }
    }

    [MethodImpl(AggressiveInlining)]
    private int PhaseOf(int row) => row + ((row >> StretchBits) * Shift) + offset;
}
