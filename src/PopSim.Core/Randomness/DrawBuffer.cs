namespace PopSim.Core.Randomness;

internal delegate void DrawFiller(ref RandomStream stream, Span<double> draws);

/// <summary>
/// Draws of one law, made ahead as vectors and handed out one at a time. A branch on a draw is often mispredicted,
/// and the processor recovers sooner when the draw has only to be read.
/// </summary>
internal struct DrawBuffer(ulong key, DrawFiller draw)
{
    private const int Size = 64;

    private RandomStream stream = new(key);
    private Draws draws;
    private int left;

    [MethodImpl(AggressiveInlining)]
    public double Next()
    {
        if (left == 0)
        {
            draw(ref stream, draws);
            left = Size;
        }
        return draws[--left & (Size - 1)];
    }

    [InlineArray(Size)]
    private struct Draws
    {
        private double first;
    }
}
