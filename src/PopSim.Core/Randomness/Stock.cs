namespace PopSim;

internal delegate void Drawer(ref RandomStream stream, Span<double> draws);

/// <summary>
/// Draws of one law, made ahead as vectors and handed out one at a time. A branch on a draw is often mispredicted,
/// and the processor recovers sooner when the draw has only to be read.
/// </summary>
internal struct Stock(ulong key, Drawer draw)
{
    private const int Size = 64;

    private RandomStream stream = new(key);
    private Shelf shelf;
    private int left;

    [MethodImpl(AggressiveInlining)]
    public double Next()
    {
        if (left == 0)
        {
            draw(ref stream, shelf);
            left = Size;
        }
        return Unsafe.Add(ref shelf[0], (uint)--left);
    }

    [InlineArray(Size)]
    private struct Shelf
    {
        private double first;
    }
}
